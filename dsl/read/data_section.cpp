#include "dsl/read/data_section.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/support/error.hpp"
#include "core/support/limits.hpp"
#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/read/csv.hpp"
#include "dsl/read/decode.hpp"
#include "dsl/read/fields.hpp"
#include "dsl/read/file.hpp"

namespace bmoll::dsl {
namespace {

using Content = decltype(DataSpec::content);

void set_entry(LiteralData& data, std::size_t entry, const YamlNode& node) {
  Text expression = expression_of(node, "an entry of the data");
  if (const std::optional<double> number = parse_number(expression.value)) {
    data.array.values[entry] = *number;
  } else {
    data.formulas.push_back({entry, std::move(expression)});
  }
}

LiteralData read_literal(const YamlNode& node, const std::string& what) {
  LiteralData data;
  if (node.is_scalar()) {
    data.array = {0, 1, 1, {0.0}};
    set_entry(data, 0, node);
    return data;
  }
  const std::vector<YamlPointer>& rows = items_of(node, what);
  const bool is_matrix = rows.front()->is_list();
  const std::size_t columns = is_matrix ? rows.front()->items.size() : 1;
  for (const YamlPointer& row : rows) {
    if (!is_matrix || items_of(*row, "a row of " + what).size() == columns) continue;
    fail(row->text, 0,
         fmt::format("this row of {} has {} entries, but the first has {}", what, row->items.size(),
                     columns));
  }
  data.array = {is_matrix ? 2 : 1, std::ssize(rows), static_cast<std::ptrdiff_t>(columns),
                std::vector<double>(rows.size() * columns)};
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      set_entry(data, i + j * rows.size(), is_matrix ? *rows[i]->items[j] : *rows[i]);
    }
  }
  return data;
}

std::vector<Text> read_size(const YamlNode& node) {
  if (!node.is_list()) return {expression_of(node, "'size'")};
  std::vector<Text> size;
  for (const YamlPointer& item : items_of(node, "'size'"))
    size.push_back(expression_of(*item, "a size"));
  if (size.size() > 2)
    fail(size[2], 0, "data is a vector or a matrix, so it has at most two sizes");
  return size;
}

std::pair<Text, Text> read_interval(const Fields& fields, std::string_view key) {
  const YamlNode& node = fields.require(key);
  const std::string what = in_quotes(key);
  if (items_of(node, what).size() != 2) {
    fail(node.text, 0, what + " takes two numbers, as in [0.5, 2]", "write decimals with a point");
  }
  return {expression_of(*node.items[0], what), expression_of(*node.items[1], what)};
}

std::optional<Text> read_seed(const Fields& fields) {
  const YamlNode* seed = fields.find("seed");
  return seed != nullptr ? std::optional(expression_of(*seed, "'seed'")) : std::nullopt;
}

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

void check_override(const std::string& name, const Array& array) {
  const bool shaped = array.rank >= 0 && array.rank <= 2 && array.rows > 0 && array.columns > 0 &&
                      std::ssize(array.values) / array.rows == array.columns &&
                      std::ssize(array.values) % array.rows == 0;
  if (!shaped)
    throw InputError(fmt::format("the data given for '{}' is empty or has no valid shape", name));
  const auto bad = std::ranges::find_if(array.values, [](double v) { return std::isnan(v); });
  if (bad == array.values.end()) return;
  const std::ptrdiff_t entry = bad - array.values.begin();
  throw InputError(fmt::format("the data given for '{}' has NaN in row {}, column {}", name,
                               entry % array.rows + 1, entry / array.rows + 1));
}

class DataReader {
 public:
  DataReader(const DataOverrides& overrides, ModelSpec& model)
      : overrides_(overrides), data_(model.data), files_(model.files) {}

  void add(const Text& name, const YamlNode& node) {
    data_.push_back({name, read_content(name, node)});
    if (const auto* literal = std::get_if<LiteralData>(&data_.back().content)) {
      room_ -= std::ssize(literal->array.values);
    }
    if (room_ < 0) {
      fail(name, 0,
           fmt::format("the data has more than the limit of {} entries", limits::data_entries));
    }
  }

 private:
  Content read_content(const Text& name, const YamlNode& node) {
    const std::string what = "the data " + in_quotes(name.value);
    if (const auto given = overrides_.find(name.value); given != overrides_.end()) {
      check_override(given->first, given->second);
      return LiteralData{given->second, {}};
    }
    if (node.is_scalar() || node.is_list()) return read_literal(node, what);
    if (node.entries.empty()) {
      fail(name, 0, what + " has no value, and none was given from memory",
           "give it a list or a {file: ...}, or set it from the program that loads the model");
    }
    const std::vector<std::string> file_keys = {"file",          "column",         "columns",
                                                "column_number", "column_numbers", "delimiter",
                                                "decimal",       "first_line",     "last_line"};
    std::vector<std::string> keys = {"size",       "value",       "identity", "uniform",
                                     "random_spd", "eigenvalues", "seed"};
    keys.insert(keys.end(), file_keys.begin(), file_keys.end());
    const Fields all(node, what, keys);
    const auto fields_for = [&](std::string_view kind,
                                const std::vector<std::string>& known) -> const Fields& {
      for (const YamlNode::Entry& entry : node.entries) {
        if (std::ranges::count(known, entry.key.value) > 0) continue;
        fail(entry.key, 0,
             fmt::format("'{}' does not go with '{}' in {}", entry.key.value, kind, what));
      }
      return all;
    };
    if (all.find("file")) return read_from_file(node, fields_for("file", file_keys));
    if (all.find("identity")) {
      return IdentityData{
          expression_of(fields_for("identity", {"identity"}).require("identity"), "'identity'")};
    }
    if (all.find("value")) {
      return FormulaData{read_size(fields_for("value", {"size", "value"}).require("size")),
                         expression_of(all.require("value"), "'value'")};
    }
    if (all.find("uniform")) {
      auto [low, high] =
          read_interval(fields_for("uniform", {"size", "uniform", "seed"}), "uniform");
      return UniformData{read_size(all.require("size")), low, high, read_seed(all)};
    }
    if (all.find("random_spd")) {
      auto [low, high] = read_interval(
          fields_for("random_spd", {"random_spd", "eigenvalues", "seed"}), "eigenvalues");
      return RandomSpdData{expression_of(all.require("random_spd"), "'random_spd'"), low, high,
                           read_seed(all)};
    }
    fail(node.text, 0, what + " needs one of file, value, identity, uniform and random_spd");
  }

  LiteralData read_from_file(const YamlNode& node, const Fields& fields) {
    const Text& file = text_of(fields.require("file"), "'file'");
    const std::string path = path_beside(file);
    CsvRequest request = read_request(fields);
    if (node.entries.size() == 1) {
      const auto [earlier, added] = whole_files_.emplace(path, data_.size());
      if (!added) return std::get<LiteralData>(data_[earlier->second].content);
    }
    request.most_entries = room_;
    return {read_csv(source_of(file, path), request), {}};
  }

  std::shared_ptr<const Source> source_of(const Text& file, const std::string& path) {
    if (const auto known = sources_.find(path); known != sources_.end()) return known->second;
    std::string bytes;
    try {
      bytes = read_file(path, limits::data_file_bytes, Pipes::refused);
    } catch (const InputError& error) {
      fail(file, 0, error.what(), "a data file's path is relative to the model file");
    }
    if (std::ranges::count(files_, path) == 0) files_.push_back(path);
    kept_bytes_ += std::ssize(bytes);
    if (kept_bytes_ > limits::data_file_bytes) {
      sources_.clear();
      kept_bytes_ = std::ssize(bytes);
    }
    return sources_[path] = decode(std::move(bytes), path);
  }

  const DataOverrides& overrides_;
  std::vector<DataSpec>& data_;
  std::vector<std::string>& files_;
  std::int64_t room_ = limits::data_entries;
  std::map<std::string, std::size_t> whole_files_;  ///< Which of data_ holds all of a file.
  std::map<std::string, std::shared_ptr<const Source>> sources_;
  std::int64_t kept_bytes_ = 0;
};

}  // namespace

void read_data_section(const YamlNode& section, const DataOverrides& overrides,
                       const std::string& path, ModelSpec& model) {
  std::vector<std::string> names;
  for (const YamlNode::Entry& entry : entries_of(section, "'data'"))
    names.push_back(entry.key.value);
  for (const auto& given : overrides) {
    if (std::ranges::count(names, given.first) > 0) continue;
    const std::string nearest = did_you_mean(given.first, names);
    throw InputError(fmt::format("{} has no data called {}; {}", path, in_quotes(given.first),
                                 nearest.empty() ? "declare it under 'data'" : nearest));
  }
  DataReader reader(overrides, model);
  for (const auto& [name, value] : section.entries) reader.add(name, *value);
}

}  // namespace bmoll::dsl
