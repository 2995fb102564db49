// The mesh of a deck as it grows block by block, with Abaqus's labels and sets.
#pragma once

#include <optional>
#include <set>

#include "fissura/mesh_files/abaqus_deck.h"
#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

class AbaqusModel {
 public:
  explicit AbaqusModel(const Path& path);
  FileMesh build(const std::vector<AbaqusBlock>& blocks);

 private:
  using Blocks = std::vector<const AbaqusBlock*>;
  using Labels = std::map<std::int64_t, int>;
  using Fields = std::vector<std::string>;
  enum Kind { node, element, surface };
  static constexpr int skipped = -1;  ///< the index of a spring, a mass or the like

  // abaqus_model.cc: the structure of a deck, its numbers, labels and sets.
  void visit(const AbaqusBlock& block);
  Fields fields(const AbaqusBlock::Line& line);
  /// For a deck that Abaqus would refuse too, and for one that it would run.
  [[noreturn]] void fail(const std::string& cause) const;
  [[noreturn]] void refuse(const std::string& cause_and_cure) const;
  std::string place() const;
  void count_members(std::size_t n);
  double number(std::string field) const;
  std::int64_t label(const std::string& field) const;
  /// The field, or `usual` if it is blank or missing.
  std::int64_t label_or(const Fields& values, std::size_t field, std::int64_t usual) const;
  Point point(const Fields& values, std::size_t first) const;
  /// The instance whose labels and sets the present block speaks of, or "" for the top level.
  std::string scope() const;
  Labels& labels(Kind kind, const std::string& scope);
  FileMesh::Group& set(Kind kind, const std::string& name);
  const FileMesh::Group* find_set(Kind kind, const std::string& name) const;
  /// Adds to the set that this parameter of the block names, if it has it.
  void enlist(Kind kind, const char* parameter, int index);
  /// The nodes or elements that a field names: a label, INSTANCE.label, or a set.
  std::vector<int> resolve(Kind kind, const std::string& field);
  void read_all(Blocks blocks);
  void read(const AbaqusBlock& block);
  void read_set(Kind kind);
  void end_instance();

  // abaqus_nodes.cc
  void add_node(std::int64_t node_label, const Point& position);
  int node_index(std::int64_t node_label);
  void read_nodes();
  void read_system();
  void generate_line();
  void fill_between();
  /// In the order in which Abaqus pairs the nodes of two sets.
  std::vector<int> ordered_nodes(const std::string& field);

  // abaqus_elements.cc
  std::optional<std::pair<Shape, int>> type_of_block();
  void read_elements();
  void add_element(Shape shape, const std::vector<std::int64_t>& nodes, std::int64_t element_label);
  void add_shifted(int original, std::int64_t element_shift, std::int64_t node_shift,
                   const char* set_parameter);
  void generate_elements();
  void copy_elements();

  // abaqus_surfaces.cc
  void read_surface();
  void add_sides(int member, const std::string& side, FileMesh::Group& group);
  int n_cells_at(const Element& face);
  void combine_surfaces(FileMesh::Group& group);

  // abaqus_connections.cc
  void read_connection();
  FileMesh::Group members_of(Kind kind, const std::string& name);
  void read_coupling();
  /// From *Kinematic or *Distributing, for the last coupling.
  void read_coupled_directions();
  void read_ties();
  void read_constraints();
  void read_equations();
  void read_section();

  FileMesh mesh_;
  std::map<std::pair<Kind, std::string>, Labels> labels_;
  std::map<std::pair<Kind, std::string>, FileMesh::Group> sets_;
  std::map<std::string, int> nodes_of_user_type_;
  std::set<const FileMesh::Group*> unsorted_;
  std::set<int> reflected_;      ///< elements
  std::set<std::string> tools_;  ///< the names of analytical surfaces
  std::set<int> rigid_elements_;
  std::set<const FileMesh::Group*> rigid_;  ///< the surfaces of those
  bool is_oriented_ = false;                ///< the last coupling
  GenerationCount generated_;
  double n_members_ = 0;  ///< of all sets
  int n_undefined_members_ = 0;
  int dim_ = 0;
  std::array<Point, 4> system_;  ///< the origin and the axes in which nodes are given
  /// The cells at each face, counted when a surface needs it, without the copies of other layers.
  std::map<std::array<int, 8>, int> cells_at_face_;
  const AbaqusBlock* block_ = nullptr;
  const AbaqusBlock* instance_ = nullptr;
  std::size_t first_node_ = 0;  ///< of the instance
  int line_number_ = 0;
};

}  // namespace fissura
