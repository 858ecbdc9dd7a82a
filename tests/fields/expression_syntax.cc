#include "formula.h"

#include <adelm/formulas/constants.h>
#include <adelm/input/suggestion.h>

#include <cmath>
#include <numbers>

using namespace adelm;
using std::numbers::pi;

namespace {

/// At x = 2, y = −3, z = 0.25 and t = 5.
double value(const std::string &text) {
  return values_at(*compiled(Expression{text}), {2, -3, 0.25}, 5)[0];
}

testing::AssertionResult refused(const std::string &text, const std::string &cause) {
  return is_refused([&] { compiled(Expression{text, {{"width", 1}}}, 2); }, cause);
}

std::string repeated(const std::string &part, const int n) {
  std::string text;
  for (int i = 0; i < n; ++i)
    text += part;
  return text;
}

} // namespace

TEST(Syntax, FollowsMuParserAndDealII) {
  const std::map<std::string, double> expected = {
      {"-x^2", -4},
      {"x^y^2", 512},
      {"x^-2*3", 0.75},
      {"1-x-y", 2},
      {"12/x/y", -2},
      {"x - -y * +2", -4},
      {"1.5e1 + .5 + 2.E-1", 15.7},
      {"x>0&&y>0", 0},
      {"x>0 || y>0 && z>1", 1},
      {"x>0 | y>0 & z>1", 1},
      {"x+1 >= 3 == 1", 1},
      {"(x != 2) + (y != 2)", 1},
      {"z && x", 1},
      {"z & x", 0},
      {"z ? 7 : 8", 7},
      {"if(z, 7, 8)", 8},
      {"x<0 ? 1 : y<0 ? 2 : 3", 2},
      {"min(x, y, z) + max(x, t) + sum(x, y) + avg(x, y, z)", 0.75},
      {"rint(-x-0.5) + 10*int(-x-0.5) + 100*int(x+0.5)", 268},
      {"ceil(z) + 10*floor(-z) + 100*sign(y) + sign(x-2)", -109},
      {"log(_e^x) + ln(_e) + log10(50*x) + log2(z)", 3},
      {"cot(pi*z) + sec(Pi*x) + csc(_pi/x)", 3},
      {"atan2(x, -x)", 0.75 * pi},
      {"pow(y, 3) + z^1.5 + z^-0.5 + y^0", -23.875},
      {"y^17", -129140163},
      {"\tx\xC2\xA0+\r\n t;", 7},
  };
  for (const auto &[text, result] : expected)
    EXPECT_NEAR(value(text), result, 1e-14 * std::abs(result)) << text;
}

TEST(Syntax, LetsOnlyABranchNotTakenBeUndefined) {
  EXPECT_EQ(value("if(y>0, log(y), 1)"), 1);
  EXPECT_EQ(value("x != 2 ? 1/(x-2) : 4"), 4);
  EXPECT_EQ(value("y>0 && sqrt(y)<9"), 0);
  for (const char *text : {"if(y<0, log(y), 1)", "max(0, sqrt(y))", "min(sqrt(y), 0)", "y^1.5"})
    EXPECT_TRUE(std::isnan(value(text))) << text;
}

TEST(Syntax, NamesTheCauseAndPlaceOfAnError) {
  EXPECT_TRUE(refused("2*widht", "Source: unknown name \"widht\" at character 3 of \"2*widht\". "
                                 "Did you mean \"width\"?"));
  const std::map<std::string, std::string> causes = {
      {"sinn(x)", "Did you mean \"sin\"?"},
      {"X", "Did you mean \"x\"?"},
      {"z", "The variables here are t, x, y."},
      {"id", "unknown name"},
      {"1,5", "decimal comma at character 2"},
      {"(1,5)*x", "decimal comma"},
      {"exp(-0,5*x)", "decimal comma"},
      {"y, -x", "separated by \";\""},
      {"x=3", "\"==\""},
      {"x**2", "\"^\""},
      {"2x", "\"*\" is missing"},
      {"width(x)", "To multiply"},
      {"sin x", "lacks its parentheses"},
      {"0<x<1", "a<x && x<b"},
      {"(x", "\")\" is missing at the end"},
      {"x)", "closes nothing"},
      {"x+", "a value is missing"},
      {"x;;y", "a value is expected"},
      {"x ? 1", "\":\" is missing"},
      {"if(x, 1)", "takes 3 arguments but has 2"},
      {"1e999", "beyond the range"},
      {"x\xE2\x88\x92y", "unexpected \"\xE2\x88\x92\" at character 2"},
      {"rand()", "data file"},
      {" ", "empty"},
      {"x;x;x;x", "has 4 components, but needs 1 or 2 or 3"},
  };
  for (const auto &[text, cause] : causes)
    EXPECT_TRUE(refused(text, cause)) << text;
  EXPECT_TRUE(is_refused([] { compiled(Expression{"x", {{"x", 1}}}); }, "both a variable"));
}

TEST(Syntax, HasLimitsFarAboveRealUse) {
  EXPECT_EQ(value(repeated("(", 999) + "x" + repeated("+1)", 999)), 1001);
  EXPECT_EQ(value("0" + repeated("+x", 20'000)), 40'000);
  for (const char *opening : {"(", "-", "x^", "sin(", "x?1:"})
    EXPECT_TRUE(refused(repeated(opening, 100'000), "nesting deeper than 1000")) << opening;
  EXPECT_TRUE(refused("0" + repeated("+x", 500'000), "the limit is 1000000"));
}

TEST(Syntax, TakesOtherNamesForTheVariables) {
  EXPECT_EQ(values_at(*compiled(Expression{"x+10*z+100*s", {}, {"x", "z", "s"}}, 2), {1, 2}, 3)[0],
            321);
  EXPECT_EQ(values_at(*compiled(Expression{"r+10*t", {}, {"r"}}, 1), {1}, 3)[0], 31);
  EXPECT_TRUE(is_refused([] { compiled(Expression{"x", {}, {"x"}}, 2); }, "lists 1 names"));
  EXPECT_TRUE(is_refused([] { compiled(Expression{"x", {}, {"x", "x"}}, 2); }, "twice"));
}

TEST(Syntax, KnowsEveryFaceOfOverlappingBoundaries) {
  FieldContext context;
  context.boundary_names = {{"inlet", 3}, {"wall", 5}};
  context.ids_of_boundary = [](const std::string &name) {
    if (name == "inlet" || name == "3")
      return std::vector{3, 9};
    return name == "wall" ? std::vector{5, 9} : throw InputError("no such boundary");
  };
  const auto field =
      make_evaluator(Expression{"(id==inlet) + 2*(id!=wall) + 4*(3==id) + 8*(id==77)"}, context);
  EXPECT_EQ(values_at(*field, {}, 0, 3)[0], 7);
  EXPECT_EQ(values_at(*field, {}, 0, 5)[0], 0);
  EXPECT_EQ(values_at(*field, {}, 0, 9)[0], 5);
  EXPECT_TRUE(is_refused(
      [&] {
        make_evaluator(Expression{"id==wall", {{"wall", 1}}}, context);
      },
      "both a constant and a boundary"));
}

TEST(Constants, MayUseThoseBefore) {
  EXPECT_EQ(parse_constants("w=2*pi, m = max(1,2),k=m*k, ", {{"k", 4}, {"a", 1}}),
            (std::map<std::string, double>{{"a", 1}, {"k", 8}, {"m", 2}, {"w", 2 * pi}}));
  EXPECT_EQ(evaluate_constant("5*day", {{"day", 86400}}), 432000);
  const std::map<std::string, std::string> causes = {
      {"a=1,5", "decimal comma"}, {"a=1, a=2", "twice"},   {"a", "name=value"},
      {"2a=1", "name=value"},     {"a=1/0", "not finite"}, {"a=x", "unknown name"},
      {"a=1;2", "one number"}};
  for (const auto &entry : causes)
    EXPECT_TRUE(is_refused([&] { parse_constants(entry.first, {}); }, entry.second)) << entry.first;
}

TEST(Suggestion, OffersTheNearestWordIfItIsNear) {
  const std::vector<std::string> keys = {"Start time", "End time", "Tolerance"};
  EXPECT_EQ(did_you_mean("end tmie", keys), " Did you mean \"End time\"?");
  EXPECT_EQ(did_you_mean("Tollerence", keys), " Did you mean \"Tolerance\"?");
  EXPECT_EQ(did_you_mean("Viscosity", keys), "");
}
