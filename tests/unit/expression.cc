#include <gtest/gtest.h>

#include <algorithm>

#include "fissura/base/error.h"
#include "meshes.h"

namespace fissura {
namespace {

TEST(Formulas, DoWhatAnEngineerReads) {
  // At x = 0.1 + 0.2, y = 2 and t = 0.001.
  const std::vector<std::pair<std::string, double>> cases = {
      {"0.2 < x < 0.4", 1},
      {"0.35 < x < 0.65", 0},
      {"3 > y >= x > 0", 1},
      {"1 < y < 1.5", 0},
      {"y > 1 && 0.4 < x < 2 || t < 0", 0},
      {"5 * (-1 < x - y / 2 < 0)", 5},
      {"if(t, 7, 9)", 7},
      {"if (0.001, 7, 9)", 7},
      {"if(t - t, 7, if(0 < t < 1, 8, 9))", 8},
      {"t ? 7 : 9", 7},
      {"y < 1 ? 1 : 0 < x < 0.2 ? 2 : 3", 3},
      {"0.2 && 0.3", 1},
      {"t || 0", 1},
      {"t & x", 1},
      {"x == 0.3", 1},
      {"x != 0.3", 0},
      {"x <= 0.3", 1},
      {"y > 2 - 1e-12", 1},
      {"y < 2 + 1e-12", 1},
      {"y <= 2 - 1e-12", 0},
      {"y >= 2 + 1e-12", 0},
      {"y + 1e-12 > 2", 1},
      {"y > 1.999999999999", 1},
      {"-y < -1.999999999999", 1},
      {"x < 1e-9 || 75 * y > 150 - 1e-9", 1},
      {"1.999999999999 < y < 2.000000000001", 1},
      {"y >= 2.0000000000000004", 1},
      {"x <= 0.6 / y", 1},
      {"x > 0.6 / y", 0},
      {"x > 0.3", 0},
      {"0.3 < x", 0},
      {"x > 0.29999999", 1},
      {"t * 1e-20 > 0", 1},
      {"x - y == -1.7", 1},
      {"-y^2", -4},
      {"-2^2", -4},
      {"y^3^2", 512},
      {"y^-1 * 4", 2},
      {"8 / y / 2", 2},
      {"max(0, min(y, 1, 3))", 1},
      {"log(exp(y))", 2},
      {"pow(y, 0.5)^2", 2},
      {"floor(-x) + ceil(x) + sign(t)", 1}};
  for (const auto& [written, value] : cases) {
    std::string tight = written;
    tight.erase(std::remove(tight.begin(), tight.end(), ' '), tight.end());
    for (const std::string& form : {written, tight})
      EXPECT_NEAR(formula(form)({0.1 + 0.2, 2}, 0.001), value, 1e-12) << form;
  }
}

TEST(Formulas, AreRefusedIfTheyReadTwoWaysOrNone) {
  for (const char* written : {"0 < x > 1", "x < 1 == y", "x != y != 1", "x == 1 || 2", "x < 1 &&",
                              "x > 0 && < 1", "(x < 1", "x < 1)", "if(x, 1)", "x =< 1", "x <> 1",
                              "2 x", "!x", "x ==", "== 1", "x < 1) * (2", "if()"})
    EXPECT_THROW(formula(written), InputError) << written;
}

}  // namespace
}  // namespace fissura
