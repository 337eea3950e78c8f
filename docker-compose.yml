# Written by `smilenet compose`, which replaces it only while unedited. Mark: 616450e3
# paper-3x5: 3 cells, 5 channels

x-part: &part
  image: smilenet:0.6.0
  pull_policy: never
  networks: [air]
  read_only: true
  tmpfs: [/tmp]
  environment:
    SMILENET_IN_COMPOSE: "1"
    # `full` shows every line of the cells' logs.
    SMILENET_LOGS: "${SMILENET_LOGS:-milestones}"
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

# Keys are made for each run, live in memory, and are seen only by their owner.
x-key: &key
  driver_opts: {type: tmpfs, device: tmpfs, o: "size=16m,mode=0777"}

services:
  medium:
    <<: *part
    command: ["medium", "--listen", "tcp://0.0.0.0:7450", "--keys", "/keys", "--join-timeout", "72"]
    volumes: ["key-medium:/keys:ro"]
    pull_policy: build
    build: {context: ".", args: [SMILENET_BASE]}
  cell-1:
    <<: *part
    command: ["cell", "--medium", "tcp://medium:7450", "--keys", "/keys", "--join-timeout", "72", "--", "1"]
    volumes: ["key-cell-1:/keys:ro"]
  cell-2:
    <<: *part
    command: ["cell", "--medium", "tcp://medium:7450", "--keys", "/keys", "--join-timeout", "72", "--", "2"]
    volumes: ["key-cell-2:/keys:ro"]
  cell-3:
    <<: *part
    command: ["cell", "--medium", "tcp://medium:7450", "--keys", "/keys", "--join-timeout", "72", "--", "3"]
    volumes: ["key-cell-3:/keys:ro"]
  coordinator:
    <<: *part
    command: ["coordinator", "paper-3x5", "--medium", "tcp://medium:7450", "--keys", "/keys", "--in-container", "1"]
    # It gives up root as its first act, to become whoever owns ./runs on the host.
    user: "0:0"
    cap_add: [SETUID, SETGID]
    # So it is stopped first, and can end the run in order.
    depends_on: [medium, cell-1, cell-2, cell-3]
    volumes:
      - ./runs:/work/runs:z
      # To see whether the image and the scenario are still those on disk.
      - {type: bind, source: ".", target: /context, read_only: true}
      # For your own commands: docker compose run --rm --no-deps coordinator --help
      - {type: bind, source: ".", target: /project, read_only: true}
      - ./runs:/project/runs:z
      - key-medium:/keys/medium
      - key-cell-1:/keys/cell-1
      - key-cell-2:/keys/cell-2
      - key-cell-3:/keys/cell-3

networks:
  air: {internal: true}

volumes:
  key-medium: *key
  key-cell-1: *key
  key-cell-2: *key
  key-cell-3: *key
