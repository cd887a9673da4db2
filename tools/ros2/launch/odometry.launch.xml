<launch>
  <arg name="rig" description="The file that describes the robot"/>
  <arg name="devices" default="false" description="Read the rig's devices instead of its topics"/>
  <arg name="publish_tf" default="true"/>
  <arg name="use_sim_time" default="false"/>

  <node pkg="treadlight_ros" exec="odometry" name="treadlight" output="screen">
    <param name="rig" value="$(var rig)"/>
    <param name="devices" value="$(var devices)"/>
    <param name="publish_tf" value="$(var publish_tf)"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
  </node>
</launch>
