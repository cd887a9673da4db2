"""Many runs on Dask. See docs/batch.md."""
