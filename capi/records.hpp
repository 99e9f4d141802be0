#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "capi/boundary.hpp"
#include "core/result.hpp"

namespace bmoll::capi {

using Texts = std::vector<std::string>;
using Field = std::variant<Matrix, Texts>;

/// One row of a bmoll_result.
class Record {
 public:
  void add_text(std::string name, std::string_view text);
  void add_texts(std::string name, Texts texts);
  void add_number(std::string name, double number);
  void add_array(std::string name, Matrix array);

  /// A field with one entry for each of the items.
  template <class Items, class Get>
  void add_each(std::string name, const Items& items, Get get) {
    if constexpr (std::is_arithmetic_v<
                      std::decay_t<std::invoke_result_t<Get, decltype(items[0])>>>) {
      Matrix numbers(std::ssize(items), 1);
      for (Index i = 0; i < numbers.size(); ++i) {
        numbers(i) = static_cast<double>(std::invoke(get, items[i]));
      }
      add_array(std::move(name), std::move(numbers));
    } else {
      Texts texts;
      for (const auto& item : items) texts.push_back(std::invoke(get, item));
      add_texts(std::move(name), std::move(texts));
    }
  }

  /// Throws InputError for an unknown name.
  [[nodiscard]] const Field& field(std::string_view name) const;

  std::optional<Status> status;

 private:
  std::vector<std::pair<std::string, Field>> fields_;
};

using Records = std::vector<Record>;

}  // namespace bmoll::capi

struct bmoll_result {
  bmoll::capi::Records records;
  bmoll::capi::Message error;

  std::int32_t fail() { return report_exception(error); }
};
