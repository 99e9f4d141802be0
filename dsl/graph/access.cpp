#include "dsl/graph/access.hpp"

namespace bmoll::dsl {

Access Access::of(std::vector<int> entries) {
  if (entries.size() <= 1) return only(entries.empty() ? 0 : entries[0]);
  const int stride = entries[1] - entries[0];
  for (std::size_t k = 2; k < entries.size(); ++k) {
    if (entries[k] - entries[k - 1] != stride) {
      return {0, 1, std::make_shared<const std::vector<int>>(std::move(entries))};
    }
  }
  return {entries[0], stride};
}

Access Access::after(const Access& inner, Index count) const {
  if (count == 0 || is_fixed()) return only(offset);
  if (count == 1 || inner.is_fixed()) return only((*this)[inner[0]]);
  if (!list && !inner.list) return {offset + stride * inner.offset, stride * inner.stride};
  if (inner.is_identity(count)) return *this;
  if (is_identity(count)) return inner;
  std::vector<int> entries(count);
  for (Index k = 0; k < count; ++k) entries[k] = static_cast<int>((*this)[inner[k]]);
  return of(std::move(entries));
}

bool Access::equals(const Access& other, Index count) const {
  if (!list && !other.list) return offset == other.offset && (stride == other.stride || count <= 1);
  if (list == other.list) return true;
  for (Index k = 0; k < count; ++k) {
    if ((*this)[k] != other[k]) return false;
  }
  return true;
}

}  // namespace bmoll::dsl
