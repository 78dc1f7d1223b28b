# All that the MPI build needs, for a user without root. See docs/clusters.md.
name: thermscan
channels:
  - conda-forge
  - nodefaults
dependencies:
  - rust 1.95.*
  - c-compiler
  - pkg-config
  # The bindings to MPI are generated with libclang, which needs the headers of clang.
  - clang
  - libclang
  - mpich
  - hdf5 * mpi_mpich*
