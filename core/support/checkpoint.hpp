#pragma once

namespace bmoll {

/// Decides when long work must end.
class Supervisor {
 public:
  virtual ~Supervisor() = default;
  /// Throws to end it. Any thread may call this, and often.
  virtual void poll() = 0;
};

/// Puts the calling thread under a supervisor, or none, for as long as it lives. The link is the
/// thread's own, so that every loop down to a factorization can be stopped without carrying it.
class Supervision {
 public:
  explicit Supervision(Supervisor* supervisor);
  ~Supervision();
  Supervision(const Supervision&) = delete;
  Supervision& operator=(const Supervision&) = delete;

  static Supervisor* current();

 private:
  Supervisor* outer_;
};

/// Polls the thread's supervisor. What the caller holds must be fit for use after a throw.
void checkpoint();

}  // namespace bmoll
