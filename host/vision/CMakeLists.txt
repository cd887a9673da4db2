treadlight_layer(vision
  SOURCES
    camera_pipeline.cpp cell_alignment.cpp front_end.cpp front_ends.cpp lens.cpp resampler.cpp sight.cpp
    forward/horizon_front_end.cpp forward/key_guess.cpp forward/road_front_end.cpp forward/road_step.cpp
    forward/near_screen.cpp forward/sphere_view.cpp forward/two_view_fit.cpp
    ground/consensus.cpp ground/ground_front_end.cpp ground/ground_matcher.cpp ground/height_tracker.cpp
    ground/plane_fit.cpp ground/plane_motion.cpp ground/top_view.cpp
    side/long_tracks.cpp side/mount_classifier.cpp side/parallax.cpp side/rotation_filter.cpp
    side/side_front_end.cpp side/tile_classifier.cpp
  PUBLIC treadlight_geometry treadlight_kernels
  PRIVATE treadlight_text fmt::fmt)
