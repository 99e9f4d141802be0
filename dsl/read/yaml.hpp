#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "dsl/read/source.hpp"

namespace bmoll::dsl {

struct YamlNode;
using YamlPointer = std::shared_ptr<const YamlNode>;

/// YAML with its aliases resolved, `<<` merged, and no key twice in a map.
struct YamlNode {
  enum class Kind { empty, scalar, list, map };
  struct Entry {
    Text key;
    YamlPointer value;
  };

  Kind kind = Kind::empty;
  bool plain = false;  ///< A scalar with no quotes and no `|` or `>`.
  Text text;           ///< A scalar's value; for the other kinds, only the place.
  std::vector<YamlPointer> items;
  std::vector<Entry> entries;

  bool is_empty() const { return kind == Kind::empty; }
  bool is_scalar() const { return kind == Kind::scalar; }
  bool is_list() const { return kind == Kind::list; }
  bool is_map() const { return kind == Kind::map; }
};

/// Decodes and parses a file of one YAML document. Throws InputError.
YamlPointer read_yaml(std::string_view bytes, const std::string& path);

}  // namespace bmoll::dsl
