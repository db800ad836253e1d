#pragma once

#include <alisio/base/error.h>

#include <string>

namespace alisio {

/// A run that was asked to stop, and has left a checkpoint.
class Interruption : public Error {
public:
  using Error::Error;
};

/// Why a run ends early, in words for its user.
struct Failure {
  int exit_status = 1;
  std::string message;
  bool interrupted = false;

  /// Of the exception being handled, whatever its type.
  static Failure current();
  /// Throws the Error that has this status and message.
  [[noreturn]] void raise() const;

  /// As bytes for another process, which are never empty, and back.
  std::string packed() const;
  static Failure unpack(const std::string& bytes);
};

} // namespace alisio
