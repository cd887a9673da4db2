// One unit for all kernels: parsing the toolkit's headers, once for each architecture, is most of nvcc's
// work.

#include "cuda/align.cu"
#include "cuda/blur.cu"
#include "cuda/convert.cu"
#include "cuda/corners.cu"
#include "cuda/flow_steps.cu"
#include "cuda/flow_sweeps.cu"
#include "cuda/normalise.cu"
#include "cuda/probe.cu"
#include "cuda/resample.cu"
#include "cuda/search.cu"
#include "cuda/track.cu"
