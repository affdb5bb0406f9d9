"""What all rooms share: findings, limits, the connection and its helpers. It imports from no other room."""
