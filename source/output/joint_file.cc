#include "fissura/output/joint_file.h"

#include "fissura/base/mpi.h"

namespace fissura {
namespace {

constexpr int tag = 7102;

std::string receive(int rank) {
  MPI_Status status;
  MPI_Probe(rank, tag, mpi::communicator, &status);
  int size = 0;
  MPI_Get_count(&status, MPI_CHAR, &size);
  std::string bytes(size, '\0');
  MPI_Recv(bytes.data(), size, MPI_CHAR, rank, tag, mpi::communicator, MPI_STATUS_IGNORE);
  return bytes;
}

void write_for_team(const Path& path, Team team, const std::vector<std::string>& passages) {
  const std::size_t n_ranks = team.last - team.first + 1;
  std::size_t n_taken = 0;
  const auto take = [&] {
    const std::size_t turn = n_taken++;
    const int member = static_cast<int>(turn % n_ranks);
    return member == 0 ? passages[turn / n_ranks] : receive(team.first + member);
  };
  const std::size_t n_all = n_ranks * passages.size();
  try {
    replace_file(path, [&](OutputFile& file) {
      while (n_taken < n_all) file.write(take());
    });
  } catch (const std::exception&) {
    while (n_taken < n_all) take();  // the others are waiting to be heard
    throw;
  }
}

}  // namespace

std::vector<Team> form_teams(std::int64_t local_items, std::int64_t most) {
  const std::vector<std::int64_t> counts = mpi::all_gather(std::vector{local_items});
  std::vector<Team> teams(1);
  std::int64_t held = 0;
  for (int rank = 0; rank < static_cast<int>(counts.size()); held += counts[rank++]) {
    if (held > 0 && counts[rank] > 0 && held + counts[rank] > most) {
      teams.push_back({rank, rank});
      held = 0;
    }
    teams.back().last = rank;
  }
  return teams;
}

void replace_joint_file(const Path& path, Team team, const std::vector<std::string>& passages) {
  mpi::collectively([&] {
    if (mpi::rank() == team.first) return write_for_team(path, team, passages);
    for (const std::string& passage : passages)
      MPI_Ssend(passage.data(), static_cast<int>(passage.size()), MPI_CHAR, team.first, tag,
                mpi::communicator);
  });
}

}  // namespace fissura
