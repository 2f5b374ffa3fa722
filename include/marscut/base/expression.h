#ifndef marscut_base_expression_h
#define marscut_base_expression_h

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace marscut
{
  namespace internal
  {
    struct ExpressionNode;
  }

  /** Named numbers that a formula may use. */
  using Constants = std::map<std::string, double>;

  /** What a formula may depend on: place, time, the outward normal, and more.
   */
  enum class Variable
  {
    x,
    y,
    t,
    nx,
    ny,
    /** 1 on the inner side of the boundary, and 0 on the outer. */
    inside,
    /** The first of those that an equation defines; see extra_variable(). */
    first_extra
  };

  /** The most variables that an equation may define. */
  inline constexpr unsigned int max_extra_variables = 64;

  /** The most variables that stand for fields; see FieldVariables. */
  inline constexpr unsigned int max_field_variables = 192;

  /** The equation's variable with the given @p number, such as the solution. */
  constexpr Variable
  extra_variable(const unsigned int number)
  {
    return Variable(static_cast<unsigned int>(Variable::first_extra) + number);
  }

  /** The variable of a field with the given @p number. An equation takes it as
   * known. */
  constexpr Variable
  field_variable(const unsigned int number)
  {
    return extra_variable(max_extra_variables + number);
  }

  /**
   * A scalar expression: a cheap handle on an immutable, shared graph.
   * Constants are folded as the graph is built. Formula evaluates it.
   */
  class Expression
  {
  public:
    /** The most characters in a formula. */
    static constexpr std::size_t max_length = 100000;

    /** The deepest nesting of brackets, calls, signs and powers. */
    static constexpr unsigned int max_nesting = 100;

    /** The longest chain of operations, such as the terms of one sum. */
    static constexpr unsigned int max_chain = 2000;

    /** A constant. */
    Expression(const double value = 0);

    /** A variable. */
    Expression(const Variable variable);

    /** For the library's own use. */
    explicit Expression(std::shared_ptr<const internal::ExpressionNode> node);

    /**
     * Read the components, separated by semicolons, of a formula in the syntax
     * of dealii::FunctionParser. @p variable_names bind in order to x, y, t,
     * nx and ny; an empty name leaves its variable unnamed. Further names bind
     * to the extra variables, and after those to the fields'. These, and
     * `inside`, which any formula in place and time may use, give way to a
     * constant of the same name.
     *
     * @throws InputError with the position of the mistake.
     */
    static std::vector<Expression>
    parse(const std::string              &text,
          const Constants                &constants      = {},
          const std::vector<std::string> &variable_names = {"x", "y", "t"});

    /** The exact partial derivative. Jumps contribute nothing. */
    Expression
    derivative(const Variable variable) const;

    /** This expression with @p replacement in the place of @p variable. */
    Expression
    substitute(const Variable variable, const Expression &replacement) const;

    /** Whether any extra variable from number @p first on occurs. */
    bool
    depends_on_extras(const unsigned int first = 0) const;

    /** The numbers of the fields' variables that occur. */
    std::vector<unsigned int>
    get_field_variables() const;

    /** Whether any extra variable or any field's occurs. */
    bool
    depends_on_state() const;

    /** Whether its form shows it to be affine in the extra variables. */
    bool
    is_affine_in_extras() const;

    /** Whether @p variable occurs. */
    bool
    depends_on(const Variable variable) const;

    /** Whether no variable occurs. */
    bool
    is_constant() const;

    /** Whether this is the constant 0. */
    bool
    is_zero() const;

    /** The value if is_constant(), and NaN otherwise. */
    double
    get_constant() const;

    /**
     * A checksum of the graph. It is the same on all machines, and does not
     * depend on spacing, redundant brackets or the names that were used.
     */
    std::uint64_t
    get_checksum() const;

    /** For the library's own use. */
    const internal::ExpressionNode &
    get_node() const;

  private:
    std::shared_ptr<const internal::ExpressionNode> node;
  };

  /** The sum. */
  Expression
  operator+(const Expression &a, const Expression &b);

  /** The difference. */
  Expression
  operator-(const Expression &a, const Expression &b);

  /** The product. */
  Expression
  operator*(const Expression &a, const Expression &b);

  /** The quotient. */
  Expression
  operator/(const Expression &a, const Expression &b);

  /** The negative. */
  Expression
  operator-(const Expression &a);

  /** @p a where the @p condition is not zero, and else @p b. */
  Expression
  if_else(const Expression &condition,
          const Expression &a,
          const Expression &b);

  /** The greater of @p a and zero. */
  Expression
  positive_part(const Expression &a);

  /** The square root. */
  Expression
  square_root(const Expression &a);
} // namespace marscut

#endif
