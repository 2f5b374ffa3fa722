#include "patch_cache.h"

namespace marscut::internal
{
  void
  PatchCache::advance()
  {
    // Enough for a few components with matrices of their own.
    constexpr unsigned int systems_remembered = 4;

    const std::lock_guard<std::mutex> lock(mutex);
    ++n_systems;
    for (auto entry = entries.begin(); entry != entries.end();)
      entry = entry->second.last_use + systems_remembered < n_systems ?
                entries.erase(entry) :
                std::next(entry);
  }

  std::shared_ptr<const PatchKind>
  PatchCache::find(const std::string                      &key,
                   const std::function<void(PatchKind &)> &make)
  {
    std::unique_lock<std::mutex> lock(mutex);
    auto                         entry = entries.find(key);
    if (entry == entries.end())
      {
        const auto kind = std::make_shared<PatchKind>();
        kind->id        = ++n_kinds;
        lock.unlock();
        make(*kind);
        lock.lock();
        entry = entries.try_emplace(key, Entry{kind, 0}).first;
      }
    entry->second.last_use = n_systems;
    return entry->second.kind;
  }

  std::size_t
  PatchCache::size() const
  {
    const std::lock_guard<std::mutex> lock(mutex);
    return entries.size();
  }
} // namespace marscut::internal
