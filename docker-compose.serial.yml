# Gives the containers a serial amplifier and a trigger box:
#   BRAINLOOP_AMPLIFIER=/dev/ttyUSB0 docker compose -f docker-compose.yml -f docker-compose.serial.yml up
# Inside, they are /dev/amplifier and /dev/trigger-box. The group is the one that owns them on the host.

services:
  acquisition:
    devices: ["${BRAINLOOP_AMPLIFIER:-/dev/null}:/dev/amplifier"]
    group_add: ["${BRAINLOOP_SERIAL_GROUP:-20}"]
  tagging:
    devices: ["${BRAINLOOP_TRIGGER_BOX:-/dev/null}:/dev/trigger-box"]
    group_add: ["${BRAINLOOP_SERIAL_GROUP:-20}"]
