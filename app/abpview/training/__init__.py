"""Datasets, networks, fitting and ONNX export. The only importer of TensorFlow."""
