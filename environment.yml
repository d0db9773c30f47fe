# conda env create -f environment.yml
# conda supplies only Python: the packages and their pins are the same as with pip.
name: gwlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .[book,lab]
