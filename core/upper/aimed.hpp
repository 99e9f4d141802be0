#pragma once

#include "core/upper/minimizer.hpp"

namespace bmoll {

/// A fold under an aim: the target of one descent.
class Aimed final : public Target {
 public:
  /// Where the response is stuck on its constraints phi is flat, and its rounded version slopes
  /// away for ever. A pull towards the start, which fades with the rounding, holds x back.
  struct Leash {
    Vector start;  ///< Empty for none.
    double length = 0;
    Vector sizes;  ///< Of the upper objectives.
  };

  /// If `held` is not empty, it is the fixed end of the fold's variables.
  Aimed(Fold& fold, const Aim& aim, Leash leash, Vector held = {})
      : fold_(fold), aim_(aim), leash_(std::move(leash)), held_(std::move(held)) {}

  void evaluate(const Vector& z, Pieces& pieces) override;
  void accept() override { fold_.accept(); }
  bool adapt() override { return fold_.adapt(); }
  Change review(Vector& z, double tolerance) override { return fold_.review(z, tolerance); }
  void set_accuracy(double accuracy) override { fold_.set_accuracy(accuracy); }
  [[nodiscard]] bool kinked() const override { return fold_.kinked(); }
  [[nodiscard]] bool sharp() const override { return kinked() && width_ < 1e-3; }
  void smooth(double width) override {
    width_ = width;
    fold_.smooth(width);
  }
  bool set_leashed(bool leashed) override {
    leashed_ = leashed;
    return leash_.start.size() > 0;
  }

 private:
  Fold& fold_;
  const Aim& aim_;
  Leash leash_;
  Vector held_;
  double width_ = 0;
  bool leashed_ = true;
  Pieces all_;
};

}  // namespace bmoll
