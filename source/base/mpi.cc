#include "fissura/base/mpi.h"

#include <map>

#include "fissura/base/error.h"

namespace fissura::mpi {
namespace {

template <typename T>
T reduce(T value, MPI_Datatype type, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, type, operation, communicator);
  return value;
}

}  // namespace

int rank() {
  int value = 0;
  MPI_Comm_rank(communicator, &value);
  return value;
}

int size() {
  int value = 1;
  MPI_Comm_size(communicator, &value);
  return value;
}

double sum(double value) { return reduce(value, MPI_DOUBLE, MPI_SUM); }
double max(double value) { return reduce(value, MPI_DOUBLE, MPI_MAX); }
double min(double value) { return reduce(value, MPI_DOUBLE, MPI_MIN); }
bool any(bool value) { return reduce(value ? 1 : 0, MPI_INT, MPI_MAX) != 0; }
std::int64_t count(std::int64_t local_count) { return reduce(local_count, MPI_INT64_T, MPI_SUM); }

void min_in_place(double* values, std::size_t n) {
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE, MPI_MIN, communicator);
}

void sum_in_place(double* values, std::size_t n) {
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE, MPI_SUM, communicator);
}

void collectively(const std::function<void()>& work) {
  std::string message;
  ExitStatus status = ExitStatus::finished;
  try {
    work();
  } catch (const Error& error) {
    message = error.what();
    status = error.status();
  } catch (const std::bad_alloc&) {
    message = out_of_memory;
    status = ExitStatus::failure;
  } catch (const std::exception& error) {
    message = error.what();
    status = ExitStatus::failure;
  }
  const int first = reduce(status == ExitStatus::finished ? size() : rank(), MPI_INT, MPI_MIN);
  if (first == size()) return;
  broadcast(message, first);
  broadcast_value(status, first);
  throw Error(message, status);
}

void on_root(const std::function<void()>& work) {
  collectively([&] {
    if (is_root()) work();
  });
}

MPI_Datatype block_type(std::size_t bytes) {
  static std::map<std::size_t, MPI_Datatype> types;
  const auto [entry, is_new] = types.try_emplace(bytes);
  if (is_new) {
    MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &entry->second);
    MPI_Type_commit(&entry->second);
  }
  return entry->second;
}

}  // namespace fissura::mpi
