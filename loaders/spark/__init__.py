"""Risk tables that Spark nets before they are loaded."""
