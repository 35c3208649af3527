<!--
  Nav2's planner replans once a second, and stsafe_ros follows the path.
  There is no local costmap to clear, and no Spin or BackUp, which would publish cmd_vel.
  Only ports that Humble, Jazzy and Kilted all have are used.
-->
<root BTCPP_format="4" main_tree_to_execute="ToPose">
  <BehaviorTree ID="ToPose">
    <RecoveryNode number_of_retries="2">
      <PipelineSequence>
        <RateController hz="1.0">
          <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"/>
        </RateController>
        <FollowPath path="{path}" controller_id="FollowPath"/>
      </PipelineSequence>
      <ClearEntireCostmap service_name="global_costmap/clear_entirely_global_costmap"/>
    </RecoveryNode>
  </BehaviorTree>
</root>
