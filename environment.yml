# What builds and runs gyromap, with no root. From the top of the checkout:
#   conda env create --file environment.yml && conda activate gyromap && pip install .
name: gyromap
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler # also compiles each system's kernel at run time
  - cxx-compiler
  - cmake>=3.22
  - ninja
  - pkg-config
  - hdf5
  - libnetcdf
  - liblapacke=*=*netlib # the other builds lack its header
  - sleef
  - xxhash
  - python>=3.10
  - pip
  - numpy
  - h5py
  - matplotlib-base
