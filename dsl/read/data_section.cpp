#include "dsl/read/data_section.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/support/error.hpp"
#include "core/support/limits.hpp"
#include "core/support/nearest_name.hpp"
#include "core/support/numbers.hpp"
#include "dsl/limits.hpp"
#include "dsl/read/fields.hpp"
#include "dsl/read/file.hpp"
#include "dsl/read/keyed_table.hpp"
#include "dsl/read/matrix_market.hpp"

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
  NestedList nested = nested_list_of(node, what);
  const int rank = static_cast<int>(nested.extents.size());
  nested.extents.resize(limits::array_rank, 1);
  data.array = {rank, nested.extents[0], nested.extents[1],
                std::vector<double>(nested.items.size()), nested.extents[2]};
  const Array& array = data.array;
  for (std::ptrdiff_t item = 0; item < std::ssize(nested.items); ++item) {
    const std::ptrdiff_t cell = item / array.layers;
    const std::ptrdiff_t column = cell % array.columns + array.columns * (item % array.layers);
    set_entry(data, cell / array.columns + array.rows * column, *nested.items[item]);
  }
  return data;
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

Content content_of(GivenData data) {
  if (Array* array = std::get_if<Array>(&data)) return LiteralData{std::move(*array), {}};
  return std::get<SparseData>(std::move(data));
}

class DataReader {
 public:
  DataReader(const DataOverrides& overrides, DataFiles& files, ModelSpec& model)
      : overrides_(overrides), sets_(model.sets), data_(model.data), files_(files) {}

  void add(const Text& name, const YamlNode& node) {
    data_.push_back({name, read_content(name, node)});
    // Data from memory keeps the labels of the table that it replaces.
    Keys keys = read_keys(node, sets_);
    data_.back().by = std::move(keys.sets);
    data_.back().positions_in = std::move(keys.positions_in);
    if (const auto* sparse = std::get_if<SparseData>(&data_.back().content)) {
      room_ -= std::ssize(sparse->entries);
    }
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
      if (const Array* array = std::get_if<Array>(&given->second)) {
        check_override(given->first, *array);
      }
      return content_of(given->second);
    }
    if (node.is_scalar() || node.is_list()) return read_literal(node, what);
    if (node.entries.empty()) {
      fail(name, 0, what + " has no value, and none was given from memory",
           "give it a list or a {file: ...}, or set it from the program that loads the model");
    }
    const std::vector<std::string> file_keys = {
        "file",           "column",    "columns", "column_number",
        "column_numbers", "delimiter", "decimal", "first_line",
        "last_line",      "by",        "in"};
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
      return FormulaData{sizes_of(fields_for("value", {"size", "value"}).require("size")),
                         expression_of(all.require("value"), "'value'")};
    }
    if (all.find("uniform")) {
      auto [low, high] =
          read_interval(fields_for("uniform", {"size", "uniform", "seed"}), "uniform");
      return UniformData{sizes_of(all.require("size")), low, high, read_seed(all)};
    }
    if (all.find("random_spd")) {
      auto [low, high] = read_interval(
          fields_for("random_spd", {"random_spd", "eigenvalues", "seed"}), "eigenvalues");
      return RandomSpdData{expression_of(all.require("random_spd"), "'random_spd'"), low, high,
                           read_seed(all)};
    }
    fail(node.text, 0, what + " needs one of file, value, identity, uniform and random_spd");
  }

  Content read_from_file(const YamlNode& node, const Fields& fields) {
    const Text& file = text_of(fields.require("file"), "'file'");
    CsvRequest request = read_request(fields);
    if (node.entries.size() == 1) {
      const auto [earlier, added] = whole_files_.emplace(path_beside(file), data_.size());
      if (!added) return data_[earlier->second].content;
    }
    request.most_entries = room_;
    const std::shared_ptr<const Source> source = files_.open(file);
    if (is_matrix_market(*source)) {
      for (const YamlNode::Entry& entry : node.entries) {
        if (entry.key.value == "file") continue;
        fail(entry.key, 0, in_quotes(entry.key.value) + " does not go with a Matrix Market file");
      }
      return content_of(read_matrix_market(source, room_));
    }
    const Keys keys = read_keys(node, sets_);
    if (keys.columns.empty() && !keys.positions_in) return content_of(read_csv(source, request));
    if (request.names.empty()) {
      fail(file, 0, "with 'by' or 'in', the values are chosen by header",
           "add 'column: NAME' beside 'file'");
    }
    return content_of(read_keyed_table(source, std::move(request), keys));
  }

  const DataOverrides& overrides_;
  const std::vector<SetSpec>& sets_;
  std::vector<DataSpec>& data_;
  DataFiles& files_;
  std::int64_t room_ = limits::data_entries;
  std::map<std::string, std::size_t> whole_files_;  ///< Which of data_ holds all of a file.
};

}  // namespace

void read_data_section(const YamlNode& section, const DataOverrides& overrides,
                       const std::string& path, DataFiles& files, ModelSpec& model) {
  std::vector<std::string> names;
  for (const YamlNode::Entry& entry : entries_of(section, "'data'"))
    names.push_back(entry.key.value);
  for (const auto& given : overrides) {
    if (std::ranges::count(names, given.first) > 0) continue;
    const std::string nearest = did_you_mean(given.first, names);
    throw InputError(fmt::format("{} has no data called {}; {}", path, in_quotes(given.first),
                                 nearest.empty() ? "declare it under 'data'" : nearest));
  }
  DataReader reader(overrides, files, model);
  for (const auto& [name, value] : section.entries) reader.add(name, *value);
}

}  // namespace bmoll::dsl
