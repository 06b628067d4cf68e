"""Trained models: one ONNX file and a card each."""
