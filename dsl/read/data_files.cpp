#include "dsl/read/data_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/support/error.hpp"
#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/decode.hpp"
#include "dsl/read/file.hpp"

namespace bmoll::dsl {
namespace {

/// A mark given as itself or by its name.
char read_mark(const YamlNode* node, std::string_view what,
               const std::map<std::string, char>& marks) {
  if (node == nullptr) return 0;
  std::string names;
  for (const auto& [name, mark] : marks) {
    if (node->text.value == std::string(1, mark) || equal_ignoring_case(node->text.value, name)) {
      return mark;
    }
    names += (names.empty() ? "" : ", ") + name;
  }
  fail(node->text, 0,
       fmt::format("{} must be one of {}, or that character in quotes", what, names));
}

void add_column(CsvRequest& request, const YamlNode& node, bool by_number) {
  if (by_number) {
    request.numbers.push_back(integer_of(node, "a column's number", 1, limits::data_columns));
    return;
  }
  const Text& name = text_of(node, "a column's name");
  // A year is surely a name; a small number could match a cell of a file with no header.
  if (node.plain && parse_integer(name.value).value_or(1000) < 1000) {
    fail(name, 0, fmt::format("{} may be a column's name or its position", name.value),
         "put a name in quotes; for a position, use column_number or column_numbers");
  }
  request.names.push_back(name);
}

}  // namespace

CsvRequest read_request(const Fields& fields) {
  CsvRequest request;
  const YamlNode::Entry* chosen = nullptr;
  for (const std::string_view key : {"column", "columns", "column_number", "column_numbers"}) {
    const YamlNode::Entry* entry = fields.entry(key);
    if (entry == nullptr) continue;
    if (chosen != nullptr) {
      fail(entry->key, 0, fmt::format("give '{}' or '{}', not both", chosen->key.value, key));
    }
    chosen = entry;
    const bool by_number = key.starts_with("column_");
    request.matrix = key.ends_with('s');
    if (!request.matrix && entry->value->is_list()) {
      fail(entry->key, 0, fmt::format("'{0}' takes one column; for a list, write '{0}s'", key));
    }
    if (!request.matrix) {
      add_column(request, *entry->value, by_number);
      continue;
    }
    for (const YamlPointer& item : items_of(*entry->value, in_quotes(key))) {
      add_column(request, *item, by_number);
    }
  }
  request.delimiter =
      read_mark(fields.find("delimiter"), "'delimiter'",
                {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"space", ' '}, {"bar", '|'}});
  request.decimal =
      read_mark(fields.find("decimal"), "'decimal'", {{"comma", ','}, {"point", '.'}});
  if (const YamlNode* line = fields.find("first_line")) {
    request.first_line = integer_of(*line, "'first_line'", 1, limits::data_file_bytes);
  }
  if (const YamlNode* line = fields.find("last_line")) {
    request.last_line =
        integer_of(*line, "'last_line'", std::max<std::int64_t>(request.first_line, 1),
                   limits::data_file_bytes);
  }
  return request;
}

std::shared_ptr<const Source> DataFiles::open(const Text& file) {
  const std::string path = path_beside(file);
  if (const auto known = sources_.find(path); known != sources_.end()) return known->second;
  std::string bytes;
  try {
    bytes = read_file(path, limits::data_file_bytes, Pipes::refused);
  } catch (const InputError& error) {
    fail(file, 0, error.what(), "a data file's path is relative to the model file");
  }
  if (std::ranges::count(paths_, path) == 0) paths_.push_back(path);
  kept_bytes_ += std::ssize(bytes);
  if (kept_bytes_ > limits::data_file_bytes) {
    sources_.clear();
    kept_bytes_ = std::ssize(bytes);
  }
  return sources_[path] = decode(std::move(bytes), path);
}

}  // namespace bmoll::dsl
