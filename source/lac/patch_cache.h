#ifndef marscut_lac_patch_cache_h
#define marscut_lac_patch_cache_h

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>

#include "front.h"

namespace marscut::internal
{
  /** What all patches with the same matrix have in common. */
  struct PatchKind
  {
    /** No other kind in the same cache ever has this number. */
    std::uint64_t id = 0;

    /** Whether the elimination was stable. If not, the rest is of no use. */
    bool is_stable = true;

    Front                      front;
    dealii::FullMatrix<double> schur_complement;
  };

  /**
   * The kinds of patches that the last few systems had. A key holds all that
   * its kind was made from, so an entry is never out of date.
   */
  class PatchCache
  {
  public:
    /** Begin a new system, and forget the kinds that have fallen out of use. */
    void
    advance();

    /** The kind with the given @p key. If it is new, @p make fills it in. */
    std::shared_ptr<const PatchKind>
    find(const std::string &key, const std::function<void(PatchKind &)> &make);

    /** The number of kinds that are kept. */
    std::size_t
    size() const;

  private:
    struct Entry
    {
      std::shared_ptr<const PatchKind> kind;
      std::uint64_t                    last_use;
    };

    mutable std::mutex                     mutex;
    std::unordered_map<std::string, Entry> entries;
    std::uint64_t                          n_systems = 0, n_kinds = 0;
  };
} // namespace marscut::internal

#endif
