<!--
  Nav2's planner plans once for each list of poses, and stsafe_ros finds its own way round
  whatever then blocks the path. To replan, a tree must drop the poses that are passed, and the
  ports for that differ between distributions.
-->
<root BTCPP_format="4" main_tree_to_execute="ThroughPoses">
  <BehaviorTree ID="ThroughPoses">
    <PipelineSequence>
      <GoalUpdatedController>
        <ComputePathThroughPoses goals="{goals}" path="{path}" planner_id="GridBased"/>
      </GoalUpdatedController>
      <FollowPath path="{path}" controller_id="FollowPath"/>
    </PipelineSequence>
  </BehaviorTree>
</root>
