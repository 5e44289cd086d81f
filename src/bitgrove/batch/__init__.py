"""The driver that turns a kernel into a query of scalars, arrays or Dask arrays."""
