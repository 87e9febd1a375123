# Runs the models on a CUDA GPU. It needs the NVIDIA Container Toolkit, and a driver for CUDA 13.

services:
  engine:
    image: &image ${AMPSTREAM_IMAGE:-ampstream:0.3.0}-cuda
    build:
      args:
        BASE_IMAGE: ${CUDA_IMAGE:-nvidia/cuda:13.0.2-cudnn-runtime-ubuntu24.04}
        RELEASE_OPTIONS: --cuda ${RELEASE_OPTIONS:-}
    environment:
      # Fail, and do not fall back to the CPU.
      AMPSTREAM_DEVICE: cuda
    deploy:
      resources:
        reservations:
          devices: [{driver: nvidia, count: 1, capabilities: [gpu]}]

  publisher:
    image: *image
