"""treadlight-ros"""

import sys

from treadlight._core import Error


def main() -> int:
    try:
        import rclpy
        from rclpy.executors import ExternalShutdownException

        from treadlight._ros.node import OdometryNode
    except ImportError as error:
        print(f"error: {error}; source ROS 2's setup.bash, and use the Python that ROS uses", file=sys.stderr)
        return 2

    rclpy.init()
    node = None
    try:
        node = OdometryNode()
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    except Error as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except RuntimeError:
        # A signal shuts ROS down at once, under whatever is being published.
        if rclpy.ok():
            raise
    finally:
        if node is not None:
            node.input.stop()
        rclpy.try_shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(main())
