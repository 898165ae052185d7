"""Graph kernels in Cython and NumPy. They need neither Django nor Celery."""
