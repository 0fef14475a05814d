#pragma once

#include <stdexcept>

namespace defeature {

/// Base of everything that the library throws on purpose. `what()` names the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An option or argument is wrong.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// The problem is malformed, or does not fit the face. The message starts with file and line.
class ProblemError : public Error {
 public:
  using Error::Error;
};

/// The CAD file is unreadable or damaged, or has no usable planar face.
class CadError : public Error {
 public:
  using Error::Error;
};

/// A limit of time, size or iterations was reached.
class LimitError : public Error {
 public:
  using Error::Error;
};

/// A region could not be meshed, mapped or solved on.
class NumericalError : public Error {
 public:
  using Error::Error;
};

/// The progress callback asked to stop.
class Cancelled : public Error {
 public:
  Cancelled() : Error("cancelled") {}
};

}  // namespace defeature
