#ifndef marscut_run_fields_h
#define marscut_run_fields_h

#include <marscut/output/snapshot.h>
#include <marscut/space/cell_field.h>

#include <string>
#include <vector>

namespace marscut
{
  /**
   * The fields that make up a solution, in the order of its components.
   */
  class Fields
  {
  public:
    /** What a field is to the time stepping. */
    enum class Role
    {
      /** It has a time derivative, and is the velocity of the domain. */
      moves_domain,
      /** It has a time derivative. */
      carried,
      /** It has none, like a pressure. */
      instantaneous
    };

    /** A named range of components. */
    struct Field : Snapshot::Field
    {
      /** The degree of its elements. */
      unsigned int degree;

      /** Its role. */
      Role role;
    };

    /** Append a field. */
    void
    add(const std::string &name,
        const unsigned int n_components,
        const unsigned int degree,
        const Role         role);

    /** All fields. */
    const std::vector<Field> &
    get() const;

    /** The field with this @p name, which must exist. */
    const Field &
    operator[](const std::string &name) const;

    /** The field that moves the domain, or null. */
    const Field *
    velocity() const;

    /** The number of all components. */
    unsigned int
    n_components() const;

    /** The fields with a time derivative, with their places in a History. */
    Fields
    carried() const;

    /** The components of a @p solution that a History keeps. */
    CellField
    carried_part(const CellField &solution) const;

    /** The degree of each component of the named fields, for an ActiveSpace. */
    std::vector<unsigned int>
    degrees(const std::vector<std::string> &names) const;

  private:
    std::vector<Field> fields;
  };
} // namespace marscut

#endif
