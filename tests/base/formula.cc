#include <deal.II/base/function_parser.h>
#include <deal.II/base/symmetric_tensor.h>
#include <deal.II/lac/vector.h>

#include <marscut/base/exceptions.h>
#include <marscut/base/formula.h>

#include <gtest/gtest.h>

#include <random>
#include <thread>

namespace
{
  using marscut::Expression;
  using marscut::Formula;
  using marscut::Variable;
  using Place = dealii::Point<2>;

  /** Defined, with all derivatives, for x and y in (0, 1). */
  const std::vector<std::string> smooth_formulas = {"sin(x*y) + cos(x - t)",
                                                    "tan(x*y)",
                                                    "asin(x*y) - acos(x/2)",
                                                    "atan(x/y)",
                                                    "atan2(y, -x)",
                                                    "sinh(x)*cosh(y)",
                                                    "tanh(3*x*y)",
                                                    "asinh(x*y)",
                                                    "acosh(1 + x + y)",
                                                    "atanh(x*y)",
                                                    "exp(-x*y*t)",
                                                    "log(x) + ln(x + y)",
                                                    "log2(x) * log10(y)",
                                                    "sqrt(x + y)",
                                                    "erfc(x - y)",
                                                    "cot(x) + csc(y)",
                                                    "sec(x*y)",
                                                    "x^y",
                                                    "pow(x, 2.3)*y^-3",
                                                    "(x + y)^-1.5",
                                                    "2^(x*y)",
                                                    "x^7 / (1 + y^2)",
                                                    "abs(-x*y)",
                                                    "avg(x, y^2, 3)",
                                                    "sum(x*x, y, t)",
                                                    "max(x^2, -y)",
                                                    "min(x^3, 2 + y, 7)"};

  void
  expect_same_as_dealii(const std::string &text)
  {
    const marscut::Constants  constants = {{"pi", dealii::numbers::PI},
                                           {"a_1", 0.7}};
    dealii::FunctionParser<2> theirs;
    theirs.initialize("x,y,t", text, constants, true);
    Formula ours(text, constants);
    theirs.set_time(0.4);
    ours.set_time(0.4);
    for (const Place p : {Place(0.3, 0.8), Place(0.9, 0.1), Place(0.5, 0.5)})
      if (const double expected = theirs.value(p); std::isfinite(expected))
        {
          EXPECT_NEAR(ours.value(p), expected, 1e-12 * (1 + std::abs(expected)))
            << text << " at " << p;
        }
  }

  std::string
  formula_error(const std::string &text)
  {
    try
      {
        const Formula formula(text);
      }
    catch (const marscut::InputError &error)
      {
        return error.what();
      }
    return "accepted";
  }
} // namespace



TEST(Formula, FunctionsAgreeWithFunctionParser)
{
  for (const std::string &text : smooth_formulas)
    expect_same_as_dealii(text);
  for (const char *text : {"-x^2",
                           "2^3^x",
                           "2^-x*3",
                           "2^-x^2",
                           "x*-y",
                           "+x - -y",
                           "1.e-1 + .5E+1",
                           "sin (pi*x)",
                           "a_1*_e",
                           "x < y ? 1 : x > y ? 2 : 3",
                           "x ? y ? 1 : 2 : 3",
                           "if(x, 1, 2)",
                           "if(-x, 1, 2)",
                           "if(x<y & y<1, x, y)",
                           "x | y - 0.4",
                           "x & y",
                           "x && 0 || y",
                           "int(5*x)",
                           "int(-5*x)",
                           "rint(-5*x)",
                           "ceil(4*x)",
                           "floor(-4*y)",
                           "sign(x - y)",
                           "max(0,5)",
                           "pow(2,5)",
                           "(-x)^3 + x^0"})
    expect_same_as_dealii(text);
}

TEST(Formula, PrecedenceAgreesWithFunctionParser)
{
  const std::vector<std::string> operators = {"+",
                                              "-",
                                              "*",
                                              "/",
                                              "^",
                                              "<",
                                              ">",
                                              "<=",
                                              ">=",
                                              "==",
                                              "!=",
                                              "&&",
                                              "||",
                                              "&",
                                              "|"};
  for (const std::string &first : operators)
    for (const std::string &second : operators)
      for (const char *middle : {" y ", " -2 "})
        expect_same_as_dealii(
          std::string("x ").append(first).append(middle).append(second).append(
            " t"));
}

TEST(Formula, DerivativesAgreeWithDifferences)
{
  const Place              p(0.4, 0.7);
  const double             h     = 1e-3;
  std::vector<std::string> texts = smooth_formulas;
  texts.emplace_back("erf(x*y)");
  for (const std::string &text : texts)
    for (unsigned int d = 0; d < 2; ++d)
      {
        Formula f(text);
        f.set_time(0.3);
        const Place e          = h * Place::unit_vector(d);
        const auto  difference = [&](const auto &g) {
          return (8 * (g(p + e) - g(Place(p - e))) - g(p + 2 * e) +
                  g(Place(p - 2 * e))) /
                 (12 * h);
        };
        EXPECT_NEAR(f.gradient(p)[d],
                    difference([&](const Place &q) { return f.value(q); }),
                    1e-8)
          << text;
        for (unsigned int i = 0; i < 2; ++i)
          EXPECT_NEAR(f.hessian(p)[d][i],
                      difference(
                        [&](const Place &q) { return f.gradient(q)[i]; }),
                      1e-7)
            << text;
      }
}

TEST(Formula, DerivedSourceIsExactToRounding)
{
  const Expression u =
    Expression::parse("exp(-2*pi^2*t)*sin(pi*x)*cos(pi*y)")[0];
  const auto twice = [&](const Variable v) {
    return u.derivative(v).derivative(v);
  };
  Formula heat(
    {u.derivative(Variable::t) - twice(Variable::x) - twice(Variable::y)});
  heat.set_time(0.01);
  EXPECT_NEAR(heat.value(Place(0.3, 0.1)), 0, 1e-14);
  EXPECT_TRUE(u.derivative(Variable::nx).is_zero());
  EXPECT_TRUE(u.depends_on(Variable::t));
  EXPECT_FALSE(Expression::parse("x + t")[0]
                 .derivative(Variable::x)
                 .depends_on(Variable::t));
}

TEST(Formula, BatchesDoNotChangeAPointsValue)
{
  const Formula       f("sin(7*x)*exp(y)*nx + cos(t); x^2.3 - ny; t; y",
                  {},
                  {"x", "y", "t", "nx", "ny"});
  const std::size_t   n = 203;
  std::vector<double> x(n), y(n);
  std::mt19937        random(1);
  for (std::size_t q = 0; q < n; ++q)
    {
      x[q] = std::generate_canonical<double, 53>(random);
      y[q] = std::generate_canonical<double, 53>(random);
    }
  const auto check = [&] {
    std::vector<double> values(4 * n), gradients(8 * n);
    f.evaluate_with_gradients({n, x.data(), y.data(), 2, y.data(), x.data()},
                              values.data(),
                              gradients.data());
    for (std::size_t q = 0; q < n; ++q)
      {
        std::array<double, 4> alone{};
        f.evaluate({1, &x[q], &y[q], 2, &y[q], &x[q]}, alone.data());
        for (std::size_t c = 0; c < 4; ++c)
          EXPECT_EQ(alone[c], values[c * n + q]);
        EXPECT_NEAR(gradients[q],
                    7 * std::cos(7 * x[q]) * std::exp(y[q]) * y[q],
                    1e-13);
        EXPECT_EQ(alone[2], 2);
        EXPECT_EQ(gradients[7 * n + q], 1);
      }
  };
  std::thread other(check);
  check();
  other.join();
}

TEST(Formula, ServesAsADealiiFunction)
{
  const Formula                       f("x*y; x - y^2;");
  const std::vector<Place>            points = {{1, 2}, {3, 5}};
  std::vector<double>                 values(2);
  std::vector<dealii::Tensor<1, 2>>   gradients(2);
  std::vector<dealii::Vector<double>> vectors(2, dealii::Vector<double>(2));
  f.value_list(points, values, 1);
  f.gradient_list(points, gradients, 1);
  f.vector_value_list(points, vectors);
  f.vector_value(Place(2, 4), vectors[0]);
  EXPECT_EQ(values, (std::vector<double>{-3, -22}));
  EXPECT_EQ(gradients[1][1], -10);
  EXPECT_EQ(vectors[1][0], 15);
  EXPECT_EQ(vectors[0][1], -14);
  EXPECT_EQ(f.laplacian(points[0], 1), -2);
}

TEST(Formula, RemovableSingularitiesGiveTheirLimits)
{
  for (const double k : {1e-6, 1., 1e6})
    for (const double center : {0., 0.3, 1e6})
      {
        const Formula f("cos(k*sqrt((x - c)^2 + (y - c)^2))",
                        {{"k", k}, {"c", center}});
        const Place   p(center, center);
        EXPECT_EQ(f.gradient(p).norm(), 0);
        EXPECT_NEAR(f.hessian(p)[0][0] / (k * k), -1, 1e-13);
        EXPECT_NEAR(f.hessian(p)[0][1] / (k * k), 0, 1e-13);
        EXPECT_NEAR(f.laplacian(p) / (k * k), -2, 1e-13);
      }

  for (const double near : {1e-100, 1e-17, 1e-8})
    EXPECT_NEAR(Formula("cos(sqrt(x^2+y^2))").laplacian(Place(near, -2 * near)),
                -2,
                1e-14);

  const Place origin;
  EXPECT_NEAR(Formula("sin(sqrt(x^2+y^2))/sqrt(x^2+y^2)").laplacian(origin),
              -2. / 3,
              1e-12);
  EXPECT_NEAR(Formula("(1 - cos(x))/x^2").value(origin), 0.5, 1e-14);
  EXPECT_NEAR(Formula("sin(3*t)/t").value(origin), 3, 1e-14);
  EXPECT_EQ(Formula("(x^2+y^2)^1.5").laplacian(origin), 0);
  EXPECT_EQ(Formula("(x^2+y^2)^1.2").laplacian(origin), 0);
  EXPECT_EQ(Formula("x*log(x)").value(origin), 0);
  EXPECT_EQ(Formula("exp(-1/(x^2+y^2))").laplacian(origin), 0);
  EXPECT_NEAR(Formula("(x^2+y^2)*cos(2*atan2(y,x))").hessian(origin)[0][0],
              2,
              1e-12);

  Formula moving("sin(pi*t)*cos(5*sqrt((x - sin(t))^2 + (y - cos(t))^2))");
  moving.set_time(0.5);
  EXPECT_NEAR(moving.laplacian(Place(std::sin(0.5), std::cos(0.5))),
              -50,
              1e-11);
}

TEST(Formula, PolesAndPointsOutsideTheDomainAreNotFinite)
{
  const Place origin;
  for (const char *text : {"1/x",
                           "1e-30/(x^2+y^2)",
                           "log(x^2+y^2)",
                           "x/y",
                           "x/abs(x)",
                           "sqrt(x - 1e-20)",
                           "asin(x + 2)",
                           "sin(1/x)",
                           "x/0",
                           "0/0*x",
                           "max(0, sqrt(x - 1))",
                           "if(sqrt(x - 1) > 0, 1, 2)"})
    EXPECT_FALSE(std::isfinite(Formula(text).value(origin))) << text;
  EXPECT_FALSE(std::isfinite(Formula("sqrt(x^2+y^2)").laplacian(origin)));
  EXPECT_FALSE(std::isfinite(Formula("sqrt(x)").gradient(origin)[0]));
}

TEST(Formula, TheBranchNotTakenLeavesNoTrace)
{
  const Place p(-2, 1);
  for (const char *text :
       {"if(x > 0, sqrt(x), x^2)", "x > 0 && log(x) > 0 ? log(x) : x^2"})
    {
      EXPECT_EQ(Formula(text).value(p), 4);
      EXPECT_EQ(Formula(text).gradient(p)[0], -4);
      EXPECT_EQ(Formula(text).laplacian(p), 2);
    }
  // A bump with compact support, whose root has an infinite slope at zero.
  EXPECT_EQ(Formula("sqrt(max(0, 1 - x^2))").laplacian(p), 0);
}

TEST(Formula, MistakesAreNamedWithTheirPosition)
{
  const std::vector<std::pair<std::string, std::string>> cases = {
    {"0,5*x", "decimal comma"},
    {"sin(0,5*x)", "decimal comma"},
    {"max(x, 0,5)", "decimal comma"},
    {"x, y", "write ; between components"},
    {"rand()", "rand is refused"},
    {"2x", "* is missing, at position 2"},
    {"x + sinn(y)", "did you mean \"sin\"?), at position 5"},
    {"z", "the variables here are x, y, t"},
    {"(x + 1", "Expected \")\", at position 7"},
    {"x)", "has no \"(\""},
    {"x**2", "written with ^"},
    {"if(x = 0, 1, 2)", "=="},
    {"atan2(x)", "takes 2 arguments"},
    {"x;;y", "is missing, at position 3"},
    {"", "is missing"},
    {"1e999", "out of range"},
    {std::string(5000, '(') + "x", "levels of nesting"},
    {std::string(5000, '-') + "x", "levels of nesting"},
    {std::string(200000, ' '), "characters"}};
  for (const auto &[text, message] : cases)
    EXPECT_NE(formula_error(text).find(message), std::string::npos)
      << formula_error(text);

  std::string sum = "x";
  for (unsigned int i = 1; i < Expression::max_chain; ++i)
    sum += "*x";
  EXPECT_EQ(Formula(sum).laplacian(Place(1, 0)), 2000. * 1999);
  EXPECT_NE(formula_error(sum + "*x*x").find("in a row"), std::string::npos);
}

TEST(Formula, TakesTypesetSignsAndOtherNames)
{
  EXPECT_EQ(Formula("\u22122\u00d7x\u00a0\u2212 1").value(Place(3, 0)), -7);
  EXPECT_EQ(Formula("b", {}, {"", "b"}).value(Place(3, 4)), 4);
  EXPECT_THROW(Formula("x", {{"x", 1}}), marscut::InputError);
  const auto checksum = [](const char *text) {
    return Expression::parse(text)[0].get_checksum();
  };
  EXPECT_EQ(checksum("x/4+(1/2)"), checksum(" x / 4 + 0.5"));
  EXPECT_NE(checksum("x - y"), checksum("y - x"));
}

TEST(Formula, SubstitutesAndKnowsWhatIsAffine)
{
  const auto parse = [](const char *text) {
    return Expression::parse(text, {}, {"x", "y", "t", "", "", "u", "v"})[0];
  };
  const Expression composed =
    parse("sin(u)*x + v")
      .substitute(marscut::extra_variable(0), parse("x*y"))
      .substitute(marscut::extra_variable(1), 2);
  EXPECT_FALSE(composed.depends_on_extras());
  EXPECT_DOUBLE_EQ(
    Formula(std::vector<Expression>{composed}).gradient(Place(2, 3))[1],
    4 * std::cos(6.));

  for (const char *text : {"x^2", "sin(t)*(u - 3*v)/x", "if(x > 1, -u, v)"})
    EXPECT_TRUE(parse(text).is_affine_in_extras()) << text;
  for (const char *text : {"u*v", "x/u", "u > 1", "if(u, 1, 2)", "abs(u)"})
    EXPECT_FALSE(parse(text).is_affine_in_extras()) << text;
}
