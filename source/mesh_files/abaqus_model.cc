#include "fissura/mesh_files/abaqus_model.h"

#include <algorithm>
#include <utility>

#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/mesh_formats.h"

namespace fissura {
namespace {

const std::array<Point, 4> global_system = {Point(), Point(1, 0, 0), Point(0, 1, 0),
                                            Point(0, 0, 1)};

/// Abaqus lets an element precede its nodes, and a set its members.
int turn_of(const AbaqusBlock* block) {
  static const std::map<std::string, int> turns = {{"system", 0},  {"node", 0}, {"userelement", 0},
                                                   {"element", 1}, {"nset", 2}, {"elset", 2},
                                                   {"surface", 3}};
  const auto found = turns.find(block->keyword);
  return found == turns.end() ? 5 : block->has("combine") ? 4 : found->second;
}

bool generates(const AbaqusBlock* block) {
  const std::string& keyword = block->keyword;
  return keyword == "ngen" || keyword == "nfill" || keyword == "elgen" || keyword == "elcopy";
}

void check_size_of_instances(const std::vector<AbaqusBlock>& blocks) {
  constexpr double numbers_for_line = 12;
  std::map<std::string, double> lines_of;
  std::string part;
  double total = 0;
  for (const AbaqusBlock& block : blocks) {
    if (block.keyword == "part" || block.keyword == "endpart") part = lower_case(block["name"]);
    lines_of[part] += static_cast<double>(1 + block.lines.size());
    if (block.keyword == "instance") total += lines_of[lower_case(block["part"])];
  }
  if (total > 0) check_array_size(numbers_for_line * total, blocks[0].file);
}

}  // namespace

FileMesh parse_abaqus(const std::string& bytes, const Path& path) {
  return AbaqusModel(path).build(read_abaqus_blocks(bytes, path));
}

AbaqusModel::AbaqusModel(const Path& path) : system_(global_system) {
  mesh_.source = path;
  mesh_.why_no_cells =
      "It needs an *Element block of plane or solid elements, and a part needs an *Instance.";
  mesh_.why_groups_are_empty =
      "Its nodes belong to no element, as with a reference point that no *Coupling or *Rigid Body "
      "ties to one set. Name a set or a surface of the "
      "body, and set 'Rigid = true'.";
}

FileMesh AbaqusModel::build(const std::vector<AbaqusBlock>& blocks) {
  check_size_of_instances(blocks);
  std::map<std::string, Blocks> parts;
  Blocks waiting;
  Blocks* open_part = nullptr;
  int open_sections = 0;
  for (const AbaqusBlock& block : blocks) {
    const std::string& keyword = block.keyword;
    const bool opens = keyword == "part" || keyword == "instance" || keyword == "assembly";
    const bool closes =
        keyword == "endpart" || keyword == "endinstance" || keyword == "endassembly";
    if (!opens && !closes) {
      (open_part != nullptr ? *open_part : waiting).push_back(&block);
      continue;
    }
    open_sections += opens ? 1 : -1;
    read_all(std::exchange(waiting, {}));
    visit(block);
    system_ = global_system;
    open_part = keyword == "part" ? &parts[lower_case(block["name"])] : nullptr;
    if (keyword == "endinstance") end_instance();
    if (keyword != "instance") continue;
    const auto part = parts.find(lower_case(block["part"]));
    if (part == parts.end()) fail("there is no part " + quoted(block["part"]));
    instance_ = &block;
    first_node_ = mesh_.nodes.size();
    waiting = part->second;
  }
  if (open_sections != 0) {
    visit(blocks.back());
    fail("a part, an instance or the assembly has no *End");
  }
  read_all(waiting);
  if (n_undefined_members_ > 0)
    mesh_.notes.push_back(
        text(n_undefined_members_,
             " labels in the deck's sets are not defined. As in Abaqus, they are left out."));
  for (auto& [key, group] : sets_) mesh_.groups.push_back(std::move(group));
  return std::move(mesh_);
}

void AbaqusModel::read_all(Blocks blocks) {
  if (std::none_of(blocks.begin(), blocks.end(), generates))
    std::stable_sort(blocks.begin(), blocks.end(),
                     [](auto a, auto b) { return turn_of(a) < turn_of(b); });
  for (const AbaqusBlock* block : blocks) read(*block);
}

void AbaqusModel::read(const AbaqusBlock& block) {
  visit(block);
  const std::string& keyword = block.keyword;
  if (keyword == "node") read_nodes();
  if (keyword == "system") read_system();
  if (keyword == "ngen") generate_line();
  if (keyword == "nfill") fill_between();
  if (keyword == "userelement")
    nodes_of_user_type_[lower_case(block["type"])] =
        static_cast<int>(std::clamp<std::int64_t>(label(block["nodes"]), 0, 1000));
  if (keyword == "element") read_elements();
  if (keyword == "elgen") generate_elements();
  if (keyword == "elcopy") copy_elements();
  if (keyword == "nset" || keyword == "elset") read_set(keyword == "nset" ? node : element);
  if (keyword == "surface") read_surface();
  read_connection();
  if (keyword == "ncopy" || keyword == "nmap")
    refuse("*" + keyword +
           " is not supported. Import the deck into Abaqus/CAE and write it again, "
           "which lists every node.");
}

void AbaqusModel::visit(const AbaqusBlock& block) {
  block_ = &block;
  line_number_ = block.line_number;
}

AbaqusModel::Fields AbaqusModel::fields(const AbaqusBlock::Line& line) {
  line_number_ = line.number;
  return abaqus_fields(line.text);
}

void AbaqusModel::fail(const std::string& cause) const {
  refuse(cause + ". If the deck is cut off or damaged, export it again.");
}

void AbaqusModel::refuse(const std::string& cause_and_cure) const {
  throw InputError(place(), cause_and_cure);
}

std::string AbaqusModel::place() const { return text(block_->file, ":", line_number_); }

void AbaqusModel::count_members(std::size_t n) {
  constexpr double most_of_any_deck = 1e7;
  constexpr double most_for_each = 200;
  if ((n_members_ += static_cast<double>(n)) >
      most_of_any_deck +
          most_for_each * static_cast<double>(mesh_.nodes.size() + mesh_.elements.size()))
    refuse(text("the deck's sets pass the limit of ", format_number(most_of_any_deck, 9),
                " members, and ", most_for_each,
                " more for each node and element. Does a set hold itself?"));
}

double AbaqusModel::number(std::string field) const {
  if (starts_with(field, "<"))
    refuse(quoted(field) +
           " is a *Parameter, and those are not evaluated. Give the job's .pes file, renamed to "
           ".inp.");
  std::replace_if(
      field.begin(), field.end(), [](char c) { return c == 'd' || c == 'D'; },
      'e');  // Fortran's exponent
  const std::optional<double> value = field.empty() ? 0 : to_number(field);
  if (!value) fail("expected a number, not " + quoted(field));
  return *value;
}

std::int64_t AbaqusModel::label(const std::string& field) const {
  const double value = number(field);
  if (value != std::floor(value) || std::abs(value) > 1e11)
    fail("expected a whole number, not " + quoted(field));
  return static_cast<std::int64_t>(value);
}

std::int64_t AbaqusModel::label_or(const Fields& values, std::size_t field,
                                   std::int64_t usual) const {
  return field < values.size() && label(values[field]) != 0 ? label(values[field]) : usual;
}

Point AbaqusModel::point(const Fields& values, std::size_t first) const {
  Point result;
  for (std::size_t i = 0; i < 3 && first + i < values.size(); ++i)
    result[i] = number(values[first + i]);
  return result;
}

/// An instance is translated, and then rotated about an axis through two points.
void AbaqusModel::end_instance() {
  if (instance_ == nullptr) fail("*End Instance has no *Instance");
  visit(*instance_);
  for (const AbaqusBlock::Line& line : instance_->lines) {
    const Fields values = fields(line);
    const Point origin = point(values, 0);
    const bool rotates = values.size() >= 7;
    if (rotates && !(norm(point(values, 3) - origin) > 0))
      fail("the axis of rotation has no length");
    const Point axis = rotates ? unit(point(values, 3) - origin) : Point();
    const double angle = rotates ? number(values[6]) * pi / 180 : 0;
    for (std::size_t i = first_node_; i < mesh_.nodes.size(); ++i) {
      const Point r = mesh_.nodes[i] - (rotates ? origin : Point());
      mesh_.nodes[i] = origin + std::cos(angle) * r + std::sin(angle) * cross(axis, r) +
                       (1 - std::cos(angle)) * dot(axis, r) * axis;
    }
  }
  instance_ = nullptr;
}

std::string AbaqusModel::scope() const {
  return instance_ != nullptr ? (*instance_)["name"] : (*block_)["instance"];
}

AbaqusModel::Labels& AbaqusModel::labels(Kind kind, const std::string& scope) {
  return labels_[{kind, lower_case(scope)}];
}

FileMesh::Group& AbaqusModel::set(Kind kind, const std::string& name) {
  const std::string full_name = instance_ != nullptr ? scope() + "." + name : name;
  FileMesh::Group& group = sets_[{kind, lower_case(full_name)}];
  if (group.name.empty()) group.name = full_name;
  return group;
}

const FileMesh::Group* AbaqusModel::find_set(Kind kind, const std::string& name) const {
  for (const std::string& full_name : {scope() + "." + name, name})
    if (const auto found = sets_.find({kind, lower_case(full_name)}); found != sets_.end())
      return &found->second;
  return nullptr;
}

void AbaqusModel::enlist(Kind kind, const char* parameter, int index) {
  if (!block_->has(parameter)) return;
  FileMesh::Group& group = set(kind, (*block_)[parameter]);
  if (index != skipped) (kind == node ? group.nodes : group.elements).push_back(index);
}

std::vector<int> AbaqusModel::resolve(Kind kind, const std::string& field) {
  const std::size_t dot = to_number(field) ? std::string::npos : field.rfind('.');
  const std::string last = field.substr(dot + 1);
  if (to_number(last)) {
    const Labels& known = labels(kind, dot == std::string::npos ? scope() : field.substr(0, dot));
    if (const auto found = known.find(label(last)); found != known.end())
      return found->second == skipped ? std::vector<int>() : std::vector{found->second};
  }
  if (const FileMesh::Group* const group = find_set(kind, field)) {
    count_members(group->nodes.size() + group->elements.size());
    return kind == node ? group->nodes : group->elements;
  }
  if (starts_with(field, "<")) number(field);
  if (!to_number(last) || block_->keyword != (kind == node ? "nset" : "elset"))
    fail(text(kind == node ? "node" : "element", " or set ", quoted(field), " is not defined"));
  ++n_undefined_members_;
  return {};
}

void AbaqusModel::read_set(Kind kind) {
  std::vector<int> found;
  const int n_undefined_before = n_undefined_members_;
  if (kind == node && block_->has("elset"))
    for (const int e : resolve(element, (*block_)["elset"]))
      found.insert(found.end(), mesh_.elements[e].corners.begin(),
                   mesh_.elements[e].corners.begin() + mesh_.elements[e].n_corners());
  for (const AbaqusBlock::Line& line : block_->lines) {
    const Fields values = fields(line);
    if (block_->has("generate")) {
      const std::int64_t step = label_or(values, 2, 1);
      if (values.size() < 2 || step < 1)
        fail("GENERATE needs a first label, a last one and a positive step");
      const std::int64_t first = label(values[0]);
      const std::int64_t last = label(values[1]);
      const Labels& known = labels(kind, scope());
      for (auto entry = known.lower_bound(first); entry != known.end() && entry->first <= last;
           ++entry)
        if (count_members(1); (entry->first - first) % step == 0 && entry->second != skipped)
          found.push_back(entry->second);
      continue;
    }
    for (const std::string& value : values)
      for (const int member : value.empty() ? std::vector<int>() : resolve(kind, value))
        found.push_back(member);
  }
  FileMesh::Group& group = set(kind, (*block_)[block_->keyword]);
  std::vector<int>& all = kind == node ? group.nodes : group.elements;
  all.insert(all.end(), found.begin(), found.end());
  group.n_undefined += n_undefined_members_ - n_undefined_before;
  if (block_->has("unsorted")) {
    unsorted_.insert(&group);
    return;
  }
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
}

}  // namespace fissura
