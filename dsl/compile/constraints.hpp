#pragma once

#include <memory>
#include <string>
#include <vector>

#include "dsl/compile/scope.hpp"

namespace bmoll::dsl {

/// Gathers a level's constraints as the entries of one array c, with c <= 0 or c == 0.
class ConstraintList {
 public:
  ConstraintList(Scope& scope, Input variables) : scope_(scope), variables_(variables) {}

  /// Throws InputError.
  void add(const Text& constraint);
  /// Adds small <= large, or small == large. `label` names the rows, along with their indices.
  void add(const Expression& small, const Expression& large, bool equality, Domain domain,
           std::string label);

  Form& values() { return values_; }
  /// All but the Jacobian's pattern.
  [[nodiscard]] Constraints describe() const;
  /// Where the last one that is not linear stands, or else the last one.
  [[nodiscard]] const Span& origin() const { return origin_; }

 private:
  /// The rows that one line of the file makes.
  struct Family {
    Index first_row;
    std::string label;
    Domain domain;
    bool by_entry;
    std::shared_ptr<const Text> text;  ///< Holds the names of the indices.
  };

  Domain without_infinite(const Expression& side, double harmless, Domain domain);
  void check(const Expression& small, const Expression& large, const Form& difference,
             bool equality);

  Scope& scope_;
  Input variables_;
  Form values_;
  std::vector<bool> equality_;
  std::vector<Family> families_;
  bool linear_ = true;
  Span origin_;
};

}  // namespace bmoll::dsl
