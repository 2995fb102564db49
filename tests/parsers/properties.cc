#include <gtest/gtest.h>

#include <random>

#include "fissura/base/encoding.h"
#include "fissura/base/text.h"
#include "fissura/input/case.h"
#include "fissura/input/choices.h"
#include "fissura/mesh_files/geo_text.h"
#include "fissura/mesh_files/mesh_formats.h"

// Whatever a file holds, a parser gives a valid result or an InputError. This runs under the
// address and undefined-behaviour sanitizers.

namespace fissura {
namespace {

std::string contents(const std::string& name) {
  return read_input_file(Path(SOURCE_DIR) / name, "test", 1 << 20);
}

std::string mutated(std::string bytes, std::mt19937& random) {
  static const std::vector<std::string> words = {"-1",
                                                 "0",
                                                 "1e308",
                                                 "nan",
                                                 "99999999999999999999",
                                                 "2147483648",
                                                 ",",
                                                 ";",
                                                 ":",
                                                 "\n",
                                                 "\\",
                                                 "#",
                                                 "*",
                                                 "$",
                                                 "\"",
                                                 "=",
                                                 "end",
                                                 "\xFF",
                                                 "\xC3",
                                                 "to",
                                                 "(",
                                                 std::string(1, '\0')};
  for (std::size_t n = 1 + random() % 3; n > 0 && !bytes.empty(); --n) {
    const std::size_t at = random() % bytes.size();
    switch (random() % 5) {
      case 0:
        bytes[at] = static_cast<char>(random());
        break;
      case 1:
        bytes[at] = static_cast<char>('0' + random() % 10);
        break;
      case 2:
        bytes.erase(at, random() % 20);
        break;
      case 3:
        bytes.insert(at, bytes.substr(random() % bytes.size(), random() % 40));
        break;
      default:
        bytes.replace(at, random() % 3, words[random() % words.size()]);
    }
  }
  return bytes;
}

template <typename Parse>
void expect_result_or_input_error(const std::string& name, int trials, const Parse& parse) {
  const std::string clean = contents(name);
  parse(clean);
  std::mt19937 random(2026);
  int refused = 0;
  for (int trial = 0; trial < trials; ++trial) {
    try {
      parse(mutated(clean, random));
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, trials / 10) << name;
  EXPECT_LT(refused, trials) << name;
}

void expect_valid(const FileMesh& file) {
  std::vector<std::string> notes;
  const WholeMesh mesh = make_whole_mesh(file, 0, notes);
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    EXPECT_GT(corner_jacobian(mesh.shape, mesh.corners(cell), 0), 0);
}

ParameterFile parameters_from(const std::string& bytes) {
  return {parameter_table(), "/case.prm",
          [&](const Path& /*path*/, const std::string& /*place*/) { return bytes; }};
}

TEST(Parsers, DamagedGmshFiles) {
  for (const std::string name :
       {"plain", "binary", "mixed_cells", "overlapping_groups", "save_all"})
    expect_result_or_input_error(
        "tests/data/awkward/" + name + ".msh", 600,
        [](const std::string& bytes) { expect_valid(parse_gmsh(bytes, "test")); });
}

TEST(Parsers, EveryCutOffGmshFileIsRefused) {
  for (const std::string name : {"plain", "binary"}) {
    const std::string bytes = contents("tests/data/awkward/" + name + ".msh");
    for (std::size_t size = 0; size + 1 < bytes.size(); size += 3)
      EXPECT_THROW(expect_valid(parse_gmsh(bytes.substr(0, size), "test")), InputError) << size;
  }
}

TEST(Parsers, DamagedAbaqusDecks) {
  for (const char* name : {"tests/data/awkward/triangles.inp", "tests/data/assembly.inp"})
    expect_result_or_input_error(
        name, 1000, [](const std::string& bytes) { expect_valid(parse_abaqus(bytes, "test")); });
}

TEST(Parsers, DamagedDecksWithLayersAndSurfaces) {
  for (const std::string name :
       {"three_layers", "combined_surface", "surface_without_face", "generated", "tied"})
    expect_result_or_input_error(
        "tests/data/files/" + name + ".inp", 400,
        [](const std::string& bytes) { expect_valid(parse_abaqus(bytes, "test")); });
}

TEST(Parsers, DamagedFilesOfOtherFormats) {
  const auto check = [](const std::string& name, auto parse) {
    expect_result_or_input_error("tests/data/files/" + name, 600, [&](const std::string& bytes) {
      expect_valid(parse(bytes, "test"));
    });
  };
  check("ucd.inp", parse_ucd);
  check("vtk.vtu", parse_vtu);
  check("mixed.vtk", parse_legacy_vtk);
  check("fields.bdf", parse_nastran);
  check("linked.bdf", parse_nastran);
  check("tagged.xdmf", parse_xdmf);
}

TEST(Parsers, EditedScriptsKeepTheirLines) {
  const std::string clean = contents("meshes/notched_square.geo") +
                            "Delete All;\nell = DefineNumber[1,\nName \"l\"];\nExit;\n";
  std::mt19937 random(3);
  for (int trial = 0; trial < 1000; ++trial) {
    const std::string script = mutated(clean, random) + '\n';
    const std::string edited =
        GeoEditor({{"ell", 2}}).edit(script, "test", [](const auto&) { return ""; });
    EXPECT_EQ(split(edited, '\n').size(), split(script, '\n').size());
  }
}

TEST(Parsers, DamagedCasesAndTheirResolvedForms) {
  for (const char* name : {"prm/many_cracks.prm", "prm/twisting_crack.prm"})
    expect_result_or_input_error(name, 1000, [](const std::string& bytes) {
      const auto problem_of = [](ParameterFile parameters) {
        const Choices choices(parameters);
        return make_problem(parameters, 0);
      };
      const ParameterFile parameters = parameters_from(bytes);
      EXPECT_GE(count_steps(problem_of(parameters).legs), 1);
      EXPECT_EQ(problem_of(parameters_from(parameters.resolved())).loading.boundaries.size(),
                problem_of(parameters).loading.boundaries.size());
    });
}

/// A formula with as few brackets as the order of its operators allows, and its value at t = 0.7.
struct Term {
  std::string text;
  double value;
  int binding;
};

Term random_term(int depth, std::mt19937& random) {
  if (const int digit = static_cast<int>(1 + random() % 9); depth == 0)
    return digit > 6 ? Term{"t", 0.7, 9} : Term{text(digit, ".25"), digit + 0.25, 9};
  const Term a = random_term(depth - 1, random);
  const Term b = random_term(static_cast<int>(random() % depth), random);
  const auto within = [](const Term& term, int binding) {
    return term.binding < binding ? "(" + term.text + ")" : term.text;
  };
  const std::vector<Term> terms = {
      {within(a, 2) + " + " + within(b, 3), a.value + b.value, 2},
      {within(a, 2) + "-" + within(b, 3), a.value - b.value, 2},
      {within(a, 3) + "*" + within(b, 4), a.value * b.value, 3},
      {within(a, 3) + " / 4", a.value / 4, 3},
      {"-" + within(a, 5), -a.value, 4},
      {within(a, 6) + "^2", a.value * a.value, 5},
      {within(a, 2) + " < 2.01", a.value < 2.01 ? 1.0 : 0.0, 1},
      {"if(" + a.text + ", " + b.text + ", 3)", a.value != 0 ? b.value : 3, 9},
      {"MAX(" + a.text + "," + b.text + ")", std::max(a.value, b.value), 9}};
  return terms[random() % terms.size()];
}

TEST(Parsers, FormulasHaveTheValueThatTheyWereBuiltFor) {
  std::mt19937 random(33);
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const Term term = random_term(5, random);
    EXPECT_DOUBLE_EQ(Expression(term.text, "test")({}, 0.7), term.value) << term.text;
    try {
      Expression(mutated(term.text, random), "test").outline({}, 0, 1, 0.1);
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 200);
}

TEST(Parsers, AnyBytesDecodeToValidUtf8) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 5000; ++trial) {
    std::string bytes = trial % 3 == 0 ? "\xFF\xFE" : "";
    for (std::size_t n = random() % 12; n > 0; --n) bytes += static_cast<char>(random());
    const std::string decoded = decode_text(bytes);
    EXPECT_EQ(to_utf8(decoded), decoded);
    EXPECT_EQ(decoded.find('\r'), std::string::npos);
  }
}

}  // namespace
}  // namespace fissura
