"""Trains ampstream's rating forecast and writes it as an ONNX file."""
