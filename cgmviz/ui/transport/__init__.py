"""The Transport page: the distance and the plan between two snapshots, under each model."""
