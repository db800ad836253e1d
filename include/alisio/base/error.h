#pragma once

#include <fmt/core.h>

#include <stdexcept>

namespace alisio {

/// A failure that is reported to the user as it stands: the message names the cause and the remedy.
/// On its own it stands for the machine (a full disk, no memory) and gives exit status 1.
class Error : public std::runtime_error {
public:
  template <typename... Arguments>
  explicit Error(fmt::format_string<Arguments...> message, Arguments&&... arguments)
      : std::runtime_error(fmt::format(message, std::forward<Arguments>(arguments)...)) {}

  virtual int exit_status() const { return 1; }
};

/// The user's files or options are at fault.
class InputError : public Error {
public:
  using Error::Error;
  int exit_status() const override { return 2; }
};

/// A method failed on valid input: no convergence, a breakdown, a NaN.
class NumericalError : public Error {
public:
  using Error::Error;
  int exit_status() const override { return 3; }
};

} // namespace alisio
