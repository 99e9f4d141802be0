#pragma once

#include <concepts>
#include <span>
#include <string>
#include <string_view>

#include "cli/io/output.hpp"

namespace bmoll::cli {

/// Writes JSON as it goes, since a tree of a million-variable result would outweigh the solver.
/// Numbers that are not finite become null.
class JsonWriter {
 public:
  explicit JsonWriter(Output& output) : output_(output) {}

  /// `contents` writes the members.
  template <std::invocable Contents>
  void object(const Contents& contents) {
    open("{");
    contents();
    close("}");
  }

  /// An array with what `write` makes of each item.
  template <class Items, class Write>
  void array(const Items& items, const Write& write) {
    open("[");
    for (const auto& item : items) write(item);
    close("]");
  }

  /// An array with an object for each item, whose members `write` gives.
  template <class Items, class Write>
  void objects(const Items& items, const Write& write) {
    array(items, [&](const auto& item) { object([&] { write(item); }); });
  }

  JsonWriter& key(std::string_view name);
  void value(std::string_view text);
  void value(double number);
  void value(std::span<const double> numbers);
  void value(std::span<const std::string> texts);
  template <std::integral Whole>
  void value(Whole whole) {
    if constexpr (std::same_as<Whole, bool>) {
      literal(whole ? "true" : "false");
    } else {
      literal(std::to_string(whole));
    }
  }

  template <class Value>
  void member(std::string_view name, const Value& content) {
    key(name).value(content);
  }

 private:
  void open(std::string_view bracket);
  void close(std::string_view bracket);
  void begin_item();
  void literal(std::string_view text);
  void write_number(double number);
  void write_string(std::string_view text);

  Output& output_;
  std::size_t depth_ = 0;
  bool first_ = true;
  bool after_key_ = false;
};

/// Writes a document's members, which follow the number of its format.
using JsonMembers = std::function<void(JsonWriter&)>;

std::string json_text(const JsonMembers& members);
void print_json(const JsonMembers& members);
void write_json_file(const std::filesystem::path& path, const JsonMembers& members);

}  // namespace bmoll::cli
