channels:
  - conda-forge
  - nodefaults
dependencies:
  - python =3.11
  - pip
  - pip:
      - jinja2==3.1.6
      - matplotlib==3.11.2
      - netcdf4==1.7.6
      - numpy==2.4.6
      - pandas==3.1.2
      - pillow==13.0.0
      - pydantic==2.14.4
      - xarray==2026.9.0
