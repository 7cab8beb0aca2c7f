channels:
  - conda-forge
  - nodefaults
dependencies:
  - python =3.11
  - pip
  - pip:
      - netcdf4==1.7.6
      - numba==0.68.1
      - numpy==2.4.6
      - pandas==3.1.2
      - pint==0.25.3
      - pydantic==2.14.4
      - pyproj==3.7.2
      - python-calamine==0.11.0
      - pyyaml==6.0.5
      - scipy==1.17.1
      - xarray==2026.9.0
