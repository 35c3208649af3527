# For nav2_planner.launch.py: Nav2's planner and navigator, with stsafe_ros as the controller.
# Copy it, and pass it as nav2_params_file:=FILE. What is left out keeps Nav2's own default.
/**/bt_navigator:
  ros__parameters:
    default_nav_to_pose_bt_xml: $(find-pkg-share stsafe_ros)/config/nav2_to_pose.xml
    default_nav_through_poses_bt_xml: $(find-pkg-share stsafe_ros)/config/nav2_through_poses.xml
    default_server_timeout: 500  # ms; a long path takes a small computer a while to unpack
    wait_for_service_timeout: 30000  # ms; follow_path may come up after Nav2 does

/**/global_costmap:
  ros__parameters:
    global_frame: map
    robot_base_frame: base_link
    robot_radius: 0.3  # m; just under the scenario's safe_distance, so that plans can be followed
    resolution: 0.05
    track_unknown_space: true
    plugins: [static_layer, obstacle_layer, inflation_layer]
    static_layer:
      plugin: nav2_costmap_2d::StaticLayer
      map_subscribe_transient_local: true
    obstacle_layer:
      plugin: nav2_costmap_2d::ObstacleLayer
      observation_sources: scan
      scan:
        topic: /scan
        data_type: LaserScan
        max_obstacle_height: 2.0
        marking: true
        clearing: true
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer
      inflation_radius: 0.7
      cost_scaling_factor: 3.0
