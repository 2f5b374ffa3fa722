#ifndef marscut_source_non_matching_joined_sets_h
#define marscut_source_non_matching_joined_sets_h

#include <boost/container/small_vector.hpp>

#include <numeric>

namespace marscut::NonMatching::internal
{
  /**
   * Union-find, with the sets numbered in the order of their first elements.
   * Unlike Boost's, it needs no heap for the few elements around a cell.
   */
  class JoinedSets
  {
  public:
    explicit JoinedSets(const unsigned int n_elements)
      : links(n_elements)
    {
      std::iota(links.begin(), links.end(), 0U);
    }

    void
    join(const unsigned int a, const unsigned int b)
    {
      const unsigned int root_a       = root(a);
      const unsigned int root_b       = root(b);
      links[std::max(root_a, root_b)] = std::min(root_a, root_b);
    }

    /** Number the sets, after the last join(), and return how many there are.
     */
    unsigned int
    number()
    {
      unsigned int n = 0;
      for (unsigned int e = 0; e < links.size(); ++e)
        links[e] = links[e] == e ? n++ : links[links[e]];
      return n;
    }

    /** The set of an @p element, after number(). */
    unsigned int
    operator[](const unsigned int element) const
    {
      return links.at(element);
    }

  private:
    unsigned int
    root(unsigned int element)
    {
      while (links[element] != element)
        element = links[element] = links[links[element]];
      return element;
    }

    /** For each element, an earlier one of its set, or itself. */
    boost::container::small_vector<unsigned int, 16> links;
  };
} // namespace marscut::NonMatching::internal

#endif
