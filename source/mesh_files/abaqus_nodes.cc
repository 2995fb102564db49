#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/mesh_files/abaqus_model.h"

namespace fissura {

void AbaqusModel::add_node(std::int64_t node_label, const Point& position) {
  const auto [entry, is_new] =
      labels(node, scope()).try_emplace(node_label, static_cast<int>(mesh_.nodes.size()));
  if (is_new) {
    mesh_.nodes.push_back(position);
    mesh_.node_labels.push_back(node_label);
  } else {
    mesh_.nodes[entry->second] = position;  // Abaqus takes the last definition
  }
  enlist(node, "nset", entry->second);
}

int AbaqusModel::node_index(std::int64_t node_label) {
  const Labels& known = labels(node, scope());
  const auto found = known.find(node_label);
  if (found == known.end()) fail(text("node ", node_label, " is not defined"));
  return found->second;
}

void AbaqusModel::read_nodes() {
  const std::string system = lower_case((*block_)["system"]).substr(0, 1);
  enlist(node, "nset", skipped);
  for (const AbaqusBlock::Line& line : block_->lines) {
    const Fields values = fields(line);
    Point p = point(values, 1);
    if (system == "c" || system == "s") {  // a radius, and angles in degrees
      const double elevation = system == "s" ? p[2] * pi / 180 : 0;
      const double radius = p[0] * std::cos(elevation);
      p = {radius * std::cos(p[1] * pi / 180), radius * std::sin(p[1] * pi / 180),
           system == "s" ? p[0] * std::sin(elevation) : p[2]};
    }
    add_node(label(values[0]),
             system_[0] + p[0] * system_[1] + p[1] * system_[2] + p[2] * system_[3]);
  }
}

/// The origin, a point on the new x axis, and one in the new x-y plane.
void AbaqusModel::read_system() {
  const Fields first = block_->lines.empty() ? Fields() : fields(block_->lines[0]);
  const Point origin = point(first, 0);
  Point x = first.size() > 3 ? point(first, 3) - origin : Point(1, 0, 0);
  Point z(0, 0, 1);
  if (block_->lines.size() > 1)
    z = cross(x, point(fields(block_->lines[1]), 0) - origin);
  else
    x[2] = 0;
  if (!(norm(cross(z, x)) > 0)) fail("the points of *System lie on one line");
  system_ = {origin, unit(x), cross(unit(z), unit(x)), unit(z)};
}

void AbaqusModel::generate_line() {
  if (block_->has("line") && lower_case((*block_)["line"]) != "l")
    refuse(
        "*Ngen is supported on straight lines only. Import the deck into Abaqus/CAE and write it "
        "again.");
  for (const AbaqusBlock::Line& line : block_->lines) {
    const Fields values = fields(line);
    const std::int64_t first = label(values[0]);
    const std::int64_t last = label_or(values, 1, first);
    const std::int64_t step = label_or(values, 2, 1);
    const std::int64_t n = (last - first) / step;
    if (n < 1 || first + n * step != last)
      fail("the step does not lead from the first node to the last");
    generated_.add(static_cast<double>(n), place());
    const Point from = mesh_.nodes[node_index(first)];
    const Point to = mesh_.nodes[node_index(last)];
    for (std::int64_t i = 0; i <= n; ++i)
      add_node(first + i * step,
               i == n ? to : from + static_cast<double>(i) / static_cast<double>(n) * (to - from));
  }
}

void AbaqusModel::fill_between() {
  const double bias = block_->has("bias") ? number((*block_)["bias"]) : 1;
  if (block_->has("singular") || block_->has("twostep") || !(bias > 0))
    refuse(
        "*Nfill is supported with a positive BIAS at most. Import the deck into Abaqus/CAE and "
        "write it again.");
  for (const AbaqusBlock::Line& line : block_->lines) {
    const Fields values = fields(line);
    const std::int64_t n = label_or(values, 2, 0);
    if (n < 1) fail("*Nfill needs two node sets and a number of intervals");
    const std::array ends = {ordered_nodes(values[0]), ordered_nodes(values[1])};
    generated_.add(
        static_cast<double>(n) * static_cast<double>(std::min(ends[0].size(), ends[1].size())),
        place());
    // Each interval is `bias` times as long as the next.
    const auto distance = [&](std::int64_t i) {
      return bias == 1 ? static_cast<double>(i) : 1 - std::pow(bias, -i);
    };
    for (std::size_t k = 0; k < std::min(ends[0].size(), ends[1].size()); ++k) {
      const Point from = mesh_.nodes[ends[0][k]];
      const Point to = mesh_.nodes[ends[1][k]];
      for (std::int64_t i = 0; i < n; ++i)
        add_node(mesh_.node_labels[ends[0][k]] + i * label_or(values, 3, 1),
                 from + distance(i) / distance(n) * (to - from));
      enlist(node, "nset", ends[1][k]);
    }
  }
}

std::vector<int> AbaqusModel::ordered_nodes(const std::string& field) {
  std::vector<int> nodes = resolve(node, field);
  if (unsorted_.count(find_set(node, field)) != 0) return nodes;
  std::sort(nodes.begin(), nodes.end(), [&](int a, int b) {
    return std::pair(mesh_.node_labels[a], a) < std::pair(mesh_.node_labels[b], b);
  });
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

}  // namespace fissura
