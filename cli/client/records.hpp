#pragma once

#include <bmoll.h>

#include <memory>

#include "cli/client/types.hpp"

namespace bmoll::cli {

/// The named fields of one record of a bmoll_result. A field that is not there throws Error.
class Record {
 public:
  Record(bmoll_result* result, std::int64_t index) : result_(result), index_(index) {}

  [[nodiscard]] Vector numbers(const std::string& field) const;
  [[nodiscard]] Columns columns(const std::string& field) const;
  [[nodiscard]] double number(const std::string& field) const { return numbers(field).at(0); }
  [[nodiscard]] std::size_t count(const std::string& field) const;
  [[nodiscard]] std::vector<std::string> texts(const std::string& field) const;
  [[nodiscard]] std::string text(const std::string& field) const { return texts(field).at(0); }

 private:
  [[nodiscard]] std::pair<std::int64_t, std::int64_t> shape(const std::string& field) const;
  void require(bool worked) const;

  bmoll_result* result_;
  std::int64_t index_;
};

/// Owns a bmoll_result.
class Records {
 public:
  Records();

  [[nodiscard]] bmoll_result* handle() const { return handle_.get(); }
  [[nodiscard]] std::vector<Record> all() const;
  [[nodiscard]] Record first() const { return {handle(), 0}; }

 private:
  std::unique_ptr<bmoll_result, decltype(&bmoll_result_free)> handle_;
};

Description to_description(const Record& record);
Result to_result(const Record& record);

std::vector<OptionInfo> list_options();
Study read_study(const std::string& path);

}  // namespace bmoll::cli
