openapi: 3.1.0
info:
  title: KSAM Server
  version: 0.2.0
  description: Keyed record files (ISAM, VSAM, RMS) as a web service, kept in the KSAM block format of 1980
  license:
    name: MIT
    identifier: MIT
servers:
  - url: .
security:
  - token: []
tags:
  - name: Files
  - name: Records
  - name: Cursors
  - name: Locks
  - name: Transfers
  - name: Generations
  - name: Queries
  - name: Jobs
  - name: Audit
  - name: Command codes
  - name: DAP
  - name: COBOL
  - name: Users
  - name: Server
paths:
  /v1/files:
    get:
      operationId: listFiles
      tags:
        - Files
      summary: List the files, by name
      description: "Role: reader."
      parameters:
        - name: limit
          in: query
          required: false
          description: The most items in a page, which also ends at 16 MiB
          schema:
            default: 100
            type: integer
            minimum: 1
            maximum: 1000
        - name: page
          in: query
          required: false
          description: The `next` of the page before
          schema:
            type: string
      responses:
        "200":
          description: A page of files
          content:
            application/json:
              schema:
                type: object
                properties:
                  files:
                    type: array
                    items:
                      $ref: "#/components/schemas/File"
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - files
                  - next
                additionalProperties: false
              example:
                files:
                  - name: people
                    definition:
                      name: people
                      blockSize: 8192
                      freePercent: 0
                      maxKeyLength: 255
                      maxDataLength: 255
                      codePage: utf8
                    records: 2
                    volumes: 1
                    blocks: 2
                next: null
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    post:
      operationId: createFile
      tags:
        - Files
      summary: Create a file (KCREATE)
      description: "Role: writer."
      parameters:
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewFile"
            example:
              name: parts
              recordLength: 80
              key:
                offset: 0
                length: 8
              codePage: cp037
      responses:
        "201":
          description: The file, and what looks wrong with its definition
          headers:
            ETag:
              description: For If-Match. It changes with the file's records, definition and rules
              schema:
                type: string
            Location:
              description: The file's URL
              schema:
                type: string
          content:
            application/json:
              schema:
                type: object
                properties:
                  name:
                    type: string
                  definition:
                    $ref: "#/components/schemas/Definition"
                  records:
                    type: integer
                  volumes:
                    type: integer
                    description: How many images the records take
                  blocks:
                    description: Of all those images; null if one cannot be opened
                    type:
                      - integer
                      - "null"
                  compressionRatio:
                    description: "With compression: the records' length over their stored length, keys included; null
                      while none is compressed"
                    type:
                      - number
                      - "null"
                  damage:
                    description: Why the image cannot be opened
                    type: string
                  generation:
                    description: Its number, if it is a generation of a file
                    type: integer
                  keepGenerations:
                    anyOf:
                      - type: integer
                        minimum: 0
                        maximum: 1000
                      - type: "null"
                    description: Whatever replaces the whole file keeps the old content, and all but this many
                      generations are dropped. 0 or null ends both
                  readOnly:
                    type: boolean
                    description: The file cannot be changed, replaced, renamed or deleted
                  retainUntil:
                    anyOf:
                      - anyOf:
                          - type: string
                            format: date-time
                            pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
                          - type: string
                            format: date
                            pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
                      - type: "null"
                    description: Until then neither the file nor a generation can be deleted, and a replacement keeps
                      the old content. It can only be put off. A date is the start of that day in
                      UTC
                  warnings:
                    type: array
                    items:
                      $ref: "#/components/schemas/Warning"
                required:
                  - name
                  - definition
                  - records
                  - volumes
                  - blocks
                  - warnings
                additionalProperties: false
              example:
                name: people
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records: 2
                volumes: 1
                blocks: 2
                warnings: []
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}:
    get:
      operationId: getFile
      tags:
        - Files
      summary: Describe a file
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
      responses:
        "200":
          description: The file
          headers:
            ETag:
              description: For If-Match. It changes with the file's records, definition and rules
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/File"
              example:
                name: people
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records: 2
                volumes: 1
                blocks: 2
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    patch:
      operationId: updateFile
      tags:
        - Files
      summary: Rename a file, or set its indexes, alternate keys or protection
      description: "`alternateKeys` is the whole new list. Indexes that are new or damaged are built from
        the records, while reads go on and writes to the file wait. Role: admin."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: If-Match
          in: header
          description: The ETag that the file must have
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                name:
                  type: string
                  pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
                  description: Case is folded
                indexes:
                  description: Fields that the shadow indexes
                  maxItems: 32
                  type: array
                  items:
                    type: string
                alternateKeys:
                  maxItems: 64
                  type: array
                  items:
                    $ref: "#/components/schemas/AlternateKey"
                keepGenerations:
                  anyOf:
                    - type: integer
                      minimum: 0
                      maximum: 1000
                    - type: "null"
                  description: Whatever replaces the whole file keeps the old content, and all but this many
                    generations are dropped. 0 or null ends both
                readOnly:
                  type: boolean
                  description: The file cannot be changed, replaced, renamed or deleted
                retainUntil:
                  anyOf:
                    - anyOf:
                        - type: string
                          format: date-time
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
                        - type: string
                          format: date
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
                    - type: "null"
                  description: Until then neither the file nor a generation can be deleted, and a replacement keeps
                    the old content. It can only be put off. A date is the start of that day in UTC
              additionalProperties: false
            example:
              name: staff
      responses:
        "200":
          description: The file
          headers:
            ETag:
              description: For If-Match. It changes with the file's records, definition and rules
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/File"
              example:
                name: people
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records: 2
                volumes: 1
                blocks: 2
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    delete:
      operationId: deleteFile
      tags:
        - Files
      summary: Delete a file, with its generations
      description: "Role: admin."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: If-Match
          in: header
          description: The ETag that the file must have
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: The file is gone
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/flush:
    post:
      operationId: flushFile
      tags:
        - Files
      summary: Write every change into the image (KPURGE)
      description: "Changes are durable without this. It makes the `.ksam` file alone hold them. Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "200":
          description: The file
          headers:
            ETag:
              description: For If-Match. It changes with the file's records, definition and rules
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/File"
              example:
                name: people
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records: 2
                volumes: 1
                blocks: 2
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/verify:
    post:
      operationId: verifyFile
      tags:
        - Files
      summary: Check a file's structure and checksums, and its agreement with the shadow
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
      responses:
        "200":
          description: The verdict
          content:
            application/json:
              schema:
                type: object
                properties:
                  ok:
                    type: boolean
                  problems:
                    type: array
                    items:
                      type: object
                      properties:
                        alternateKey:
                          description: Present if the problem lies in its index
                          type: string
                        volume:
                          description: Present where there are several
                          type: integer
                        block:
                          type: integer
                        key:
                          type: string
                        encoding:
                          description: Present if the record is not valid text
                          type: string
                          const: base64
                        detail:
                          type: string
                      required:
                        - detail
                      additionalProperties: false
                required:
                  - ok
                  - problems
                additionalProperties: false
              example:
                ok: false
                problems:
                  - block: 7
                    detail: "block 7: its bytes do not match its checksum"
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/reorganize:
    post:
      operationId: reorganizeFile
      tags:
        - Files
      summary: Repack a file
      description: "It packs the volumes, rebuilds the indexes, and trains a new compression model. Reads
        go on, and writes to the file wait. A setting that is left out stays as it is. Role: admin."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: If-Match
          in: header
          description: The ETag that the file must have
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                blockSize:
                  description: 8192 unless given
                  type: integer
                  minimum: 1024
                  maximum: 32256
                  multipleOf: 512
                freePercent:
                  description: How much of each data block a load leaves free; 0 unless given
                  type: integer
                  minimum: 0
                  maximum: 50
                volumeBlocks:
                  description: The most blocks in each image; 65535 unless given
                  type: integer
                  minimum: 16
                  maximum: 65535
                maxVolumes:
                  description: The most images that the records may take; 65535 unless given
                  type: integer
                  minimum: 1
                  maximum: 65535
                compression:
                  description: "`fields` needs a copybook"
                  type: string
                  enum:
                    - fields
                    - none
              additionalProperties: false
            example:
              blockSize: 16384
              freePercent: 10
      responses:
        "200":
          description: The file
          headers:
            ETag:
              description: For If-Match. It changes with the file's records, definition and rules
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/File"
              example:
                name: people
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records: 2
                volumes: 1
                blocks: 2
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/layout:
    get:
      operationId: getLayout
      tags:
        - Files
      summary: List the fields of a file's copybook
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
      responses:
        "200":
          description: The fields, in the copybook's order
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Layout"
              example:
                length: 8
                fields:
                  - name: ID
                    path: ID
                    level: 5
                    offset: 0
                    length: 8
                    type: text
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/files/{name}/records/{key}/layout:
    get:
      operationId: getRecordLayout
      tags:
        - Files
      summary: Read a record with the place and bytes of each value
      description: "After a table that is not full, fields lie earlier than the file's layout says. Role:
        reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: key
          in: path
          required: true
          description: The record's key, in the request's encoding
          schema:
            type: string
          example: ADAMS
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      responses:
        "200":
          description: The record, and its elementary fields in order
          content:
            application/json:
              schema:
                type: object
                properties:
                  record:
                    $ref: "#/components/schemas/Record"
                  values:
                    type: array
                    items:
                      type: object
                      properties:
                        field:
                          type: string
                          description: The path, with subscripts
                        steps:
                          type: array
                          items:
                            type:
                              - string
                              - integer
                          description: The way to it in `fields`
                        type:
                          type: string
                          enum:
                            - group
                            - text
                            - edited
                            - zoned
                            - packed
                            - binary
                            - float
                        offset:
                          type: integer
                        hex:
                          type: string
                      required:
                        - field
                        - steps
                        - type
                        - offset
                        - hex
                      additionalProperties: false
                required:
                  - record
                  - values
                additionalProperties: false
              example:
                record:
                  key: A1
                  fields:
                    ID: A1
                values:
                  - field: ID
                    steps:
                      - ID
                    type: text
                    offset: 0
                    hex: c1f1
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/files/{name}/schema:
    get:
      operationId: getSchema
      tags:
        - Files
      summary: Describe a file's records as a JSON Schema
      description: "Every whole record that the file gives fits it. A write may leave fields out. Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
      responses:
        "200":
          description: JSON Schema 2020-12
          content:
            application/json:
              schema:
                type: object
                properties:
                  $schema:
                    type: string
                  title:
                    type: string
                required:
                  - $schema
                  - title
                additionalProperties: {}
              example:
                $schema: https://json-schema.org/draft/2020-12/schema
                title: people
                type: object
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/files/{name}/blocks:
    get:
      operationId: listBlocks
      tags:
        - Files
      summary: Map the tree and the free chain
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: by
          in: query
          required: false
          description: The name of an alternate key, for the image of its index
          schema:
            type: string
        - name: volume
          in: query
          required: false
          description: Counted from 1. It is needed where there are several
          schema:
            type: integer
            minimum: 1
            maximum: 65535
        - name: limit
          in: query
          required: false
          description: The whole map unless given
          schema:
            type: integer
            minimum: 1
            maximum: 65535
        - name: page
          in: query
          required: false
          description: The `next` of the page before
          schema:
            type: string
      responses:
        "200":
          description: The blocks, by number
          content:
            application/json:
              schema:
                type: object
                properties:
                  blocks:
                    type: array
                    items:
                      type: object
                      properties:
                        number:
                          type: integer
                        kind:
                          type: string
                          enum:
                            - root
                            - index
                            - data
                            - free
                        father:
                          type: integer
                        depth:
                          type: integer
                        order:
                          type: integer
                          description: Its place in a walk of the tree in key order, then of the free chain
                        records:
                          type: integer
                        freeBytes:
                          type: integer
                      required:
                        - number
                        - kind
                        - order
                        - records
                        - freeBytes
                      additionalProperties: false
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - blocks
                  - next
                additionalProperties: false
              example:
                blocks:
                  - number: 0
                    kind: root
                    depth: 0
                    order: 0
                    records: 1
                    freeBytes: 8182
                next: null
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/files/{name}/blocks/{n}:
    get:
      operationId: getBlock
      tags:
        - Files
      summary: Read one block
      description: "It comes decoded, or raw with `Accept: application/octet-stream`. Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: n
          in: path
          required: true
          description: A block number; the root is 0
          schema:
            type: string
          example: "1"
        - name: by
          in: query
          required: false
          description: The name of an alternate key, for the image of its index
          schema:
            type: string
        - name: volume
          in: query
          required: false
          description: Counted from 1. It is needed where there are several
          schema:
            type: integer
            minimum: 1
            maximum: 65535
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      responses:
        "200":
          description: The block
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Block"
              example:
                number: 1
                kind: data
                freeSpaceCount: 8181
                records:
                  - offset: 2
                    key: ADAMS
                    data: "37"
            application/octet-stream:
              schema:
                type: string
                format: binary
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/files/{name}/records:
    get:
      operationId: listRecords
      tags:
        - Records
      summary: List records in the order of a key
      description: "`from` and `to` are inclusive, and follow the direction of travel. Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: by
          in: query
          required: false
          description: The name of an alternate key, to go by instead of the primary key
          schema:
            type: string
        - name: from
          in: query
          required: false
          schema:
            type: string
        - name: to
          in: query
          required: false
          schema:
            type: string
        - name: prefix
          in: query
          required: false
          schema:
            type: string
        - name: reverse
          in: query
          required: false
          schema:
            default: false
            type: boolean
        - name: keysOnly
          in: query
          required: false
          schema:
            default: false
            type: boolean
        - name: limit
          in: query
          required: false
          description: The most items in a page, which also ends at 16 MiB
          schema:
            default: 100
            type: integer
            minimum: 1
            maximum: 1000
        - name: page
          in: query
          required: false
          description: The `next` of the page before
          schema:
            type: string
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      responses:
        "200":
          description: A page of records
          content:
            application/json:
              schema:
                type: object
                properties:
                  records:
                    type: array
                    items:
                      $ref: "#/components/schemas/Record"
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - records
                  - next
                additionalProperties: false
              example:
                records:
                  - key: ADAMS
                    data: "37"
                    etag: '"7a61b53701befdae"'
                next: null
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    post:
      operationId: insertRecord
      tags:
        - Records
      summary: Insert a record (KINSERT)
      description: "Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: cursor
          in: query
          required: false
          description: A cursor of this file, to be left where the thesis leaves the pointer
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RecordInput"
            example:
              key: ADAMS
              data: "37"
      responses:
        "201":
          description: The record
          headers:
            ETag:
              description: For If-Match
              schema:
                type: string
            Location:
              description: The record's URL
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Record"
              example:
                key: ADAMS
                data: "37"
                etag: '"7a61b53701befdae"'
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/records/{key}:
    get:
      operationId: getRecord
      tags:
        - Records
      summary: Read a record by key (KREADK)
      description: "With `by`, the key is a value of that alternate key, and the first record that has it
        is read. Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: key
          in: path
          required: true
          description: The record's key, in the request's encoding
          schema:
            type: string
          example: ADAMS
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: cursor
          in: query
          required: false
          description: A cursor of this file, to be left where the thesis leaves the pointer
          schema:
            type: string
        - name: by
          in: query
          required: false
          description: The name of an alternate key, to go by instead of the primary key
          schema:
            type: string
        - name: If-Match
          in: header
          description: "`*` if the record must exist, or the ETag that it must have"
          schema:
            type: string
        - name: If-None-Match
          in: header
          description: An ETag that the caller already has
          schema:
            type: string
      responses:
        "200":
          description: The record
          headers:
            ETag:
              description: For If-Match
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Record"
              example:
                key: ADAMS
                data: "37"
                etag: '"7a61b53701befdae"'
        "304":
          description: The record still has that ETag
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    put:
      operationId: putRecord
      tags:
        - Records
      summary: Insert or rewrite a record
      description: "`If-Match: *` makes it KRWRITE, an ETag a compare-and-swap, `If-None-Match: *` an
        insert. Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: key
          in: path
          required: true
          description: The record's key, in the request's encoding
          schema:
            type: string
          example: ADAMS
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: cursor
          in: query
          required: false
          description: A cursor of this file, to be left where the thesis leaves the pointer
          schema:
            type: string
        - name: If-Match
          in: header
          description: "`*` if the record must exist, or the ETag that it must have"
          schema:
            type: string
        - name: If-None-Match
          in: header
          description: "`*` if the record must not exist"
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RecordInput"
            example:
              key: ADAMS
              data: "37"
      responses:
        "200":
          description: Rewritten
          headers:
            ETag:
              description: For If-Match
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Record"
              example:
                key: ADAMS
                data: "37"
                etag: '"7a61b53701befdae"'
        "201":
          description: Inserted
          headers:
            ETag:
              description: For If-Match
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Record"
              example:
                key: ADAMS
                data: "37"
                etag: '"7a61b53701befdae"'
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    patch:
      operationId: patchRecord
      tags:
        - Records
      summary: Change some fields of a record
      description: "For copybook files. Every other byte stays as it is. Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: key
          in: path
          required: true
          description: The record's key, in the request's encoding
          schema:
            type: string
          example: ADAMS
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: cursor
          in: query
          required: false
          description: A cursor of this file, to be left where the thesis leaves the pointer
          schema:
            type: string
        - name: If-Match
          in: header
          description: "`*` if the record must exist, or the ETag that it must have"
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                key:
                  description: Not needed where it lies inside the data or is a new number
                  type: string
                data:
                  description: Not needed with fields
                  type: string
                fields:
                  description: In a copybook file; those left out keep their stored or initial value
                  type: object
                  properties: {}
                  additionalProperties: {}
                invalid:
                  description: Ignored
                  type: array
                  items: {}
                encoding:
                  description: Of this key and data, whatever the query says
                  type: string
                  enum:
                    - text
                    - hex
                    - base64
                etag:
                  description: Ignored
                  type: string
              required:
                - fields
              additionalProperties: false
            example:
              fields:
                BALANCE: "-919.00"
      responses:
        "200":
          description: The record
          headers:
            ETag:
              description: For If-Match
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Record"
              example:
                key: ADAMS
                data: "37"
                etag: '"7a61b53701befdae"'
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    delete:
      operationId: deleteRecord
      tags:
        - Records
      summary: Delete a record (KDELETE)
      description: "Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: key
          in: path
          required: true
          description: The record's key, in the request's encoding
          schema:
            type: string
          example: ADAMS
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: cursor
          in: query
          required: false
          description: A cursor of this file, to be left where the thesis leaves the pointer
          schema:
            type: string
        - name: If-Match
          in: header
          description: "`*` if the record must exist, or the ETag that it must have"
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: The record is gone
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/transactions:
    post:
      operationId: transact
      tags:
        - Records
      summary: Change several records, in any files, all or none
      description: "Each operation sees those before it. `check` only needs its record to exist and to
        match `ifMatch`; the others need the role writer. A problem names its operation's index.
        Role: reader."
      parameters:
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                operations:
                  maxItems: 1000
                  type: array
                  items:
                    oneOf:
                      - type: object
                        properties:
                          key:
                            description: Not needed where it lies inside the data or is a new number
                            type: string
                          data:
                            description: Not needed with fields
                            type: string
                          fields:
                            description: In a copybook file; those left out keep their stored or initial value
                            type: object
                            properties: {}
                            additionalProperties: {}
                          invalid:
                            description: Ignored
                            type: array
                            items: {}
                          encoding:
                            description: Of this key and data, whatever the query says
                            type: string
                            enum:
                              - text
                              - hex
                              - base64
                          etag:
                            description: Ignored
                            type: string
                          op:
                            type: string
                            enum:
                              - insert
                              - rewrite
                              - put
                          file:
                            type: string
                          ifMatch:
                            description: "`*` if the record must exist, or the ETag that it must have"
                            type: string
                        required:
                          - op
                          - file
                        additionalProperties: false
                      - type: object
                        properties:
                          op:
                            type: string
                            enum:
                              - delete
                              - check
                          key:
                            type: string
                          encoding:
                            type: string
                            enum:
                              - text
                              - hex
                              - base64
                          file:
                            type: string
                          ifMatch:
                            description: "`*` if the record must exist, or the ETag that it must have"
                            type: string
                        required:
                          - op
                          - key
                          - file
                        additionalProperties: false
              required:
                - operations
              additionalProperties: false
            example:
              operations:
                - op: put
                  file: people
                  key: ADAMS
                  data: "37"
                - op: delete
                  file: applicants
                  key: ADAMS
      responses:
        "200":
          description: One result for each operation
          content:
            application/json:
              schema:
                type: object
                properties:
                  results:
                    type: array
                    items:
                      type: object
                      properties:
                        key:
                          type: string
                        data:
                          description: Absent with keysOnly, and in a copybook file unless an encoding is given
                          type: string
                        fields:
                          description: In a copybook file
                          type: object
                          properties: {}
                          additionalProperties: {}
                        invalid:
                          description: The fields whose bytes are no value; each is null
                          type: array
                          items:
                            type: object
                            properties:
                              field:
                                type: string
                              hex:
                                type: string
                              reason:
                                type: string
                            required:
                              - field
                              - hex
                              - reason
                            additionalProperties: false
                        encoding:
                          description: Present if the record is not valid text
                          type: string
                          const: base64
                        etag:
                          description: As in the ETag header, quotes included; absent with keysOnly
                          type: string
                        status:
                          type: integer
                          description: "What the operation would have got on its own: 200, 201 or 204"
                      required:
                        - key
                        - status
                      additionalProperties: false
                required:
                  - results
                additionalProperties: false
              example:
                results:
                  - status: 201
                    key: ADAMS
                    data: "37"
                    etag: '"7a61b53701befdae"'
                  - status: 204
                    key: ADAMS
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/cursors:
    post:
      operationId: openCursor
      tags:
        - Cursors
      summary: Open a cursor, before the first record
      description: "With `by`, in the body or the query, it travels in the order of that alternate key.
        Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: by
          in: query
          required: false
          description: The name of an alternate key, to go by instead of the primary key
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                by:
                  description: The name of an alternate key, to go by instead of the primary key
                  type: string
              additionalProperties: false
            example: {}
      responses:
        "201":
          description: Only its user can use it
          headers:
            Location:
              description: The cursor's URL
              schema:
                type: string
          content:
            application/json:
              schema:
                type: object
                properties:
                  id:
                    type: string
                required:
                  - id
                additionalProperties: false
              example:
                id: 3q2-7wAAAACrze8SNFZ4kA
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "429":
          $ref: "#/components/responses/Problem429"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/cursors/{id}:
    get:
      operationId: readCursor
      tags:
        - Cursors
      summary: Read the cursor's record (KREAD)
      description: "Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The cursor's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      responses:
        "200":
          description: Where the cursor stands
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Position"
              example:
                code: 0
                record:
                  key: ADAMS
                  data: "37"
                  etag: '"7a61b53701befdae"'
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    delete:
      operationId: closeCursor
      tags:
        - Cursors
      summary: Close a cursor
      description: "Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The cursor's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
      responses:
        "204":
          description: The cursor is closed
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/cursors/{id}/point:
    post:
      operationId: pointCursor
      tags:
        - Cursors
      summary: Go to a key, or the nearest one (KPOINT)
      description: "Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The cursor's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                key:
                  type: string
                  minLength: 1
                  description: A value of the cursor's alternate key, if it has one
                match:
                  default: ge
                  type: string
                  enum:
                    - ge
                    - gt
                    - le
                    - lt
                encoding:
                  type: string
                  enum:
                    - text
                    - hex
                    - base64
              required:
                - key
              additionalProperties: false
            example:
              key: B
              match: ge
      responses:
        "200":
          description: Where the cursor stands
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Position"
              example:
                code: 0
                record:
                  key: ADAMS
                  data: "37"
                  etag: '"7a61b53701befdae"'
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/cursors/{id}/reset:
    post:
      operationId: resetCursor
      tags:
        - Cursors
      summary: Go to the first record (KRESET)
      description: "Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The cursor's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      responses:
        "200":
          description: Where the cursor stands
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Position"
              example:
                code: 0
                record:
                  key: ADAMS
                  data: "37"
                  etag: '"7a61b53701befdae"'
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/cursors/{id}/advance:
    post:
      operationId: advanceCursor
      tags:
        - Cursors
      summary: Go to the next record (KPOINTN)
      description: "Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The cursor's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      responses:
        "200":
          description: Where the cursor stands
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Position"
              example:
                code: 0
                record:
                  key: ADAMS
                  data: "37"
                  etag: '"7a61b53701befdae"'
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/cursors/{id}/next:
    post:
      operationId: nextRecords
      tags:
        - Cursors
      summary: Read the following records (KREADN)
      description: "The code is 2 if the file ended before `count` records were read. Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The cursor's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
        - name: count
          in: query
          required: false
          schema:
            default: 1
            type: integer
            minimum: 1
            maximum: 1000
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      responses:
        "200":
          description: The records, in the order of travel
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Batch"
              example:
                code: 0
                records:
                  - key: ADAMS
                    data: "37"
                    etag: '"7a61b53701befdae"'
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/cursors/{id}/previous:
    post:
      operationId: previousRecords
      tags:
        - Cursors
      summary: Read the preceding records
      description: "The code is 2 if the file ended before `count` records were read. Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The cursor's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
        - name: count
          in: query
          required: false
          schema:
            default: 1
            type: integer
            minimum: 1
            maximum: 1000
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      responses:
        "200":
          description: The records, in the order of travel
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Batch"
              example:
                code: 0
                records:
                  - key: ADAMS
                    data: "37"
                    etag: '"7a61b53701befdae"'
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/locks:
    post:
      operationId: takeLock
      tags:
        - Locks
      summary: Lock some keys, or a whole file, against other writers
      description: "Send the lock's id in the header Lock-Token with each write. Reads are never blocked.
        Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                keys:
                  description: Primary keys, whose records need not exist; the whole file unless given
                  minItems: 1
                  maxItems: 1000
                  type: array
                  items:
                    type: string
                encoding:
                  type: string
                  enum:
                    - text
                    - hex
                    - base64
                leaseSeconds:
                  description: 30 unless given
                  type: integer
                  minimum: 1
                  maximum: 600
              additionalProperties: false
            example:
              keys:
                - ADAMS
              leaseSeconds: 30
      responses:
        "201":
          description: The lock
          headers:
            Location:
              description: The lock's URL
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lock"
              example:
                id: 3q2-7wAAAACrze8SNFZ4kA
                user: clerk
                via: rest
                since: 2026-03-01T09:30:00.000Z
                expires: 2026-03-01T09:30:30.000Z
                files:
                  - file: people
                    keyCount: 1
                    keys:
                      - key: ADAMS
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "429":
          $ref: "#/components/responses/Problem429"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/locks:
    get:
      operationId: listLocks
      tags:
        - Locks
      summary: List the locks
      description: "An admin sees those of every user and every way in, and others only their own. Role:
        reader."
      parameters:
        - name: limit
          in: query
          required: false
          description: The most items in a page, which also ends at 16 MiB
          schema:
            default: 100
            type: integer
            minimum: 1
            maximum: 1000
        - name: page
          in: query
          required: false
          description: The `next` of the page before
          schema:
            type: string
      responses:
        "200":
          description: A page of locks
          content:
            application/json:
              schema:
                type: object
                properties:
                  locks:
                    type: array
                    items:
                      $ref: "#/components/schemas/Lock"
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - locks
                  - next
                additionalProperties: false
              example:
                locks:
                  - id: 3q2-7wAAAACrze8SNFZ4kA
                    user: clerk
                    via: rest
                    since: 2026-03-01T09:30:00.000Z
                    expires: 2026-03-01T09:30:30.000Z
                    files:
                      - file: people
                        keyCount: 1
                        keys:
                          - key: ADAMS
                next: null
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/locks/{lock}:
    get:
      operationId: getLock
      tags:
        - Locks
      summary: Describe a lock
      description: "Role: reader."
      parameters:
        - name: lock
          in: path
          required: true
          description: A lock's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
      responses:
        "200":
          description: The lock
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lock"
              example:
                id: 3q2-7wAAAACrze8SNFZ4kA
                user: clerk
                via: rest
                since: 2026-03-01T09:30:00.000Z
                expires: 2026-03-01T09:30:30.000Z
                files:
                  - file: people
                    keyCount: 1
                    keys:
                      - key: ADAMS
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    delete:
      operationId: releaseLock
      tags:
        - Locks
      summary: Release one's own lock, or as an admin break another's
      description: "The holder of a broken lock can no longer write under it. Role: writer."
      parameters:
        - name: lock
          in: path
          required: true
          description: A lock's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: The lock is gone
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/locks/{lock}/renew:
    post:
      operationId: renewLock
      tags:
        - Locks
      summary: Start a lock's lease anew
      description: "Role: writer."
      parameters:
        - name: lock
          in: path
          required: true
          description: A lock's id
          schema:
            type: string
          example: 3q2-7wAAAACrze8SNFZ4kA
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                leaseSeconds:
                  description: As before unless given
                  type: integer
                  minimum: 1
                  maximum: 600
              additionalProperties: false
            example:
              leaseSeconds: 30
      responses:
        "200":
          description: The lock
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Lock"
              example:
                id: 3q2-7wAAAACrze8SNFZ4kA
                user: clerk
                via: rest
                since: 2026-03-01T09:30:00.000Z
                expires: 2026-03-01T09:30:30.000Z
                files:
                  - file: people
                    keyCount: 1
                    keys:
                      - key: ADAMS
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/import:
    post:
      operationId: importRecords
      tags:
        - Transfers
      summary: Load records, all or nothing
      description: "The input need not be sorted. Reads go on, and writes to the file wait. The mode
        `replace` needs the role admin. Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: format
          in: query
          required: true
          schema:
            type: string
            enum:
              - fixed
              - rdw
              - vb
              - gnucobol
              - microfocus
              - rms
              - cobrix
              - counted
              - lines
              - ndjson
              - json
              - csv
              - xlsx
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: terminator
          in: query
          required: false
          description: The line end behind each record of fixed, or behind each line that an export of lines
            writes
          schema:
            type: string
            enum:
              - lf
              - crlf
              - nl
        - name: varseq
          in: query
          required: false
          description: The COB_VARSEQ_FORMAT of gnucobol. Unless it is given, an import finds it and an export
            takes 0
          schema:
            type: string
            enum:
              - "0"
              - "1"
              - "2"
              - "3"
        - name: recordType
          in: query
          required: false
          description: The one record type, by its value or view, that is exported, or whose columns csv or
            xlsx has
          schema:
            type: string
        - name: mode
          in: query
          required: false
          schema:
            default: insert
            type: string
            enum:
              - insert
              - upsert
              - replace
        - name: charset
          in: query
          required: false
          description: Of a text file, if it is not UTF-8, UTF-16 or Windows-1252
          schema:
            type: string
            enum:
              - utf8
              - ascii
              - latin1
              - cp1252
              - dec-mcs
              - cp037
              - cp273
              - cp277
              - cp278
              - cp280
              - cp284
              - cp285
              - cp297
              - cp500
              - cp871
              - cp1047
              - cp1140
              - cp1141
              - cp1142
              - cp1143
              - cp1144
              - cp1145
              - cp1146
              - cp1147
              - cp1148
              - cp1149
              - cp423
              - cp875
              - cp4971
              - cp905
              - cp1026
              - cp1155
              - cp880
              - cp1025
              - cp1123
              - cp1154
              - cp1158
              - cp1166
              - cp870
              - cp1153
              - cp424
              - cp803
              - cp4899
              - cp12712
              - cp420
              - cp918
              - cp1097
              - cp16804
              - cp930
              - cp933
              - cp935
              - cp937
              - cp939
        - name: decimal
          in: query
          required: false
          description: The decimal mark of a CSV file, if a number leaves it open
          schema:
            type: string
            enum:
              - point
              - comma
        - name: sheet
          in: query
          required: false
          description: Of an xlsx workbook; the one that names the most columns unless given
          schema:
            type: string
        - name: ignoreUnknown
          in: query
          required: false
          description: Leave out the columns of csv or xlsx that name no field
          schema:
            default: false
            type: boolean
        - name: skipFirst
          in: query
          required: false
          description: How many header records are left out
          schema:
            type: integer
            minimum: 0
            maximum: 1000
        - name: skipLast
          in: query
          required: false
          description: How many trailer records are left out
          schema:
            type: integer
            minimum: 0
            maximum: 1000
        - name: gzip
          in: query
          required: false
          description: Unpack the input, even with force. Its header alone does so too
          schema:
            default: false
            type: boolean
        - name: force
          in: query
          required: false
          description: Take the input even though it looks like another format or code page
          schema:
            default: false
            type: boolean
        - name: If-Match
          in: header
          description: The ETag that the file must have
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        description: The records, in the given format
        required: true
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
      responses:
        "200":
          description: How many records the input held, and what looks wrong with them
          content:
            application/json:
              schema:
                type: object
                properties:
                  records:
                    type: integer
                  invalid:
                    type: integer
                    description: How many of them have an invalid field
                  warnings:
                    type: array
                    items:
                      $ref: "#/components/schemas/Warning"
                required:
                  - records
                  - invalid
                  - warnings
                additionalProperties: false
              example:
                records: 300
                invalid: 0
                warnings: []
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/preview:
    post:
      operationId: previewImport
      tags:
        - Transfers
      summary: Show how an input would be read under a definition
      description: "Nothing is stored, and the file need not exist. Role: writer."
      parameters:
        - name: format
          in: query
          required: true
          schema:
            type: string
            enum:
              - fixed
              - rdw
              - vb
              - gnucobol
              - microfocus
              - rms
              - cobrix
              - counted
              - lines
              - ndjson
              - json
              - csv
              - xlsx
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: terminator
          in: query
          required: false
          description: The line end behind each record of fixed, or behind each line that an export of lines
            writes
          schema:
            type: string
            enum:
              - lf
              - crlf
              - nl
        - name: varseq
          in: query
          required: false
          description: The COB_VARSEQ_FORMAT of gnucobol. Unless it is given, an import finds it and an export
            takes 0
          schema:
            type: string
            enum:
              - "0"
              - "1"
              - "2"
              - "3"
        - name: recordType
          in: query
          required: false
          description: The one record type, by its value or view, that is exported, or whose columns csv or
            xlsx has
          schema:
            type: string
        - name: charset
          in: query
          required: false
          description: Of a text file, if it is not UTF-8, UTF-16 or Windows-1252
          schema:
            type: string
            enum:
              - utf8
              - ascii
              - latin1
              - cp1252
              - dec-mcs
              - cp037
              - cp273
              - cp277
              - cp278
              - cp280
              - cp284
              - cp285
              - cp297
              - cp500
              - cp871
              - cp1047
              - cp1140
              - cp1141
              - cp1142
              - cp1143
              - cp1144
              - cp1145
              - cp1146
              - cp1147
              - cp1148
              - cp1149
              - cp423
              - cp875
              - cp4971
              - cp905
              - cp1026
              - cp1155
              - cp880
              - cp1025
              - cp1123
              - cp1154
              - cp1158
              - cp1166
              - cp870
              - cp1153
              - cp424
              - cp803
              - cp4899
              - cp12712
              - cp420
              - cp918
              - cp1097
              - cp16804
              - cp930
              - cp933
              - cp935
              - cp937
              - cp939
        - name: decimal
          in: query
          required: false
          description: The decimal mark of a CSV file, if a number leaves it open
          schema:
            type: string
            enum:
              - point
              - comma
        - name: sheet
          in: query
          required: false
          description: Of an xlsx workbook; the one that names the most columns unless given
          schema:
            type: string
        - name: ignoreUnknown
          in: query
          required: false
          description: Leave out the columns of csv or xlsx that name no field
          schema:
            default: false
            type: boolean
        - name: skipFirst
          in: query
          required: false
          description: How many header records are left out
          schema:
            type: integer
            minimum: 0
            maximum: 1000
        - name: skipLast
          in: query
          required: false
          description: How many trailer records are left out
          schema:
            type: integer
            minimum: 0
            maximum: 1000
        - name: gzip
          in: query
          required: false
          description: Unpack the input, even with force. Its header alone does so too
          schema:
            default: false
            type: boolean
        - name: force
          in: query
          required: false
          description: Take the input even though it looks like another format or code page
          schema:
            default: false
            type: boolean
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                definition:
                  $ref: "#/components/schemas/Definition"
                sample:
                  type: string
                  format: base64
                  contentEncoding: base64
                  pattern: ^$|^(?:[0-9a-zA-Z+/]{4})*(?:(?:[0-9a-zA-Z+/]{2}==)|(?:[0-9a-zA-Z+/]{3}=))?$
                  description: The input, or its start
                partial:
                  default: false
                  description: Whether the input goes on after the sample
                  type: boolean
              required:
                - definition
                - sample
              additionalProperties: false
            example:
              definition:
                name: notes
                key: sequence
              sample: aGVsbG8K
      responses:
        "200":
          description: Up to 10 records
          content:
            application/json:
              schema:
                type: object
                properties:
                  definition:
                    $ref: "#/components/schemas/Definition"
                  layout:
                    $ref: "#/components/schemas/Layout"
                  records:
                    type: array
                    items:
                      $ref: "#/components/schemas/Record"
                  problem:
                    description: Why an import would be refused
                    type: string
                  warnings:
                    type: array
                    items:
                      $ref: "#/components/schemas/Warning"
                  suggested:
                    description: The framing that the sample shows, if it seems to have been given another
                    type: object
                    properties:
                      format:
                        type: string
                        enum:
                          - fixed
                          - rdw
                          - vb
                          - gnucobol
                          - microfocus
                          - rms
                          - cobrix
                          - counted
                          - lines
                          - ndjson
                          - json
                          - csv
                          - xlsx
                      terminator:
                        description: The line end behind each record of fixed, or behind each line that an export of lines
                          writes
                        type: string
                        enum:
                          - lf
                          - crlf
                          - nl
                      varseq:
                        description: The COB_VARSEQ_FORMAT of gnucobol. Unless it is given, an import finds it and an export
                          takes 0
                        type: string
                        enum:
                          - "0"
                          - "1"
                          - "2"
                          - "3"
                    required:
                      - format
                    additionalProperties: false
                  recordTypes:
                    description: A value for the definition, if some field seems to tell a record's type
                    type: array
                    items:
                      type: object
                      properties:
                        field:
                          type: string
                          description: The field whose value tells the type
                        views:
                          type: object
                          propertyNames:
                            type: string
                          additionalProperties:
                            type: string
                          description: The 01 level or REDEFINES view of each value; X'FF' gives a value as bytes
                        otherwise:
                          description: The view of every other value; without it, such a record is a violation
                          type: string
                      required:
                        - field
                        - views
                      additionalProperties: false
                required:
                  - definition
                  - records
                  - warnings
                additionalProperties: false
              example:
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records:
                  - key: "1"
                    data: hello
                warnings: []
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/export:
    get:
      operationId: exportRecords
      tags:
        - Transfers
      summary: Stream one moment's records, in key order
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: format
          in: query
          required: true
          schema:
            type: string
            enum:
              - fixed
              - rdw
              - vb
              - gnucobol
              - microfocus
              - rms
              - cobrix
              - counted
              - lines
              - ndjson
              - json
              - csv
              - xlsx
              - parquet
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: terminator
          in: query
          required: false
          description: The line end behind each record of fixed, or behind each line that an export of lines
            writes
          schema:
            type: string
            enum:
              - lf
              - crlf
              - nl
        - name: varseq
          in: query
          required: false
          description: The COB_VARSEQ_FORMAT of gnucobol. Unless it is given, an import finds it and an export
            takes 0
          schema:
            type: string
            enum:
              - "0"
              - "1"
              - "2"
              - "3"
        - name: recordType
          in: query
          required: false
          description: The one record type, by its value or view, that is exported, or whose columns csv or
            xlsx has
          schema:
            type: string
        - name: charset
          in: query
          required: false
          description: The code page that lines are written in; UTF-8 unless given
          schema:
            type: string
            enum:
              - utf8
              - ascii
              - latin1
              - cp1252
              - dec-mcs
              - cp037
              - cp273
              - cp277
              - cp278
              - cp280
              - cp284
              - cp285
              - cp297
              - cp500
              - cp871
              - cp1047
              - cp1140
              - cp1141
              - cp1142
              - cp1143
              - cp1144
              - cp1145
              - cp1146
              - cp1147
              - cp1148
              - cp1149
              - cp423
              - cp875
              - cp4971
              - cp905
              - cp1026
              - cp1155
              - cp880
              - cp1025
              - cp1123
              - cp1154
              - cp1158
              - cp1166
              - cp870
              - cp1153
              - cp424
              - cp803
              - cp4899
              - cp12712
              - cp420
              - cp918
              - cp1097
              - cp16804
              - cp930
              - cp933
              - cp935
              - cp937
              - cp939
        - name: by
          in: query
          required: false
          description: The name of an alternate key, to go by instead of the primary key
          schema:
            type: string
        - name: gzip
          in: query
          required: false
          description: Pack the export as a .gz file
          schema:
            default: false
            type: boolean
        - name: leadingZeros
          in: query
          required: false
          description: Write PIC 9 fields in csv or xlsx with all their digits
          schema:
            default: false
            type: boolean
      responses:
        "200":
          description: The records
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/Record"
              example:
                - key: "1"
                  data: hello
            application/octet-stream:
              schema:
                type: string
                format: binary
            text/plain; charset=utf-8:
              schema:
                type: string
                format: binary
            application/x-ndjson:
              schema:
                type: string
                format: binary
            text/csv; charset=utf-8:
              schema:
                type: string
                format: binary
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            application/vnd.apache.parquet:
              schema:
                type: string
                format: binary
            application/gzip:
              schema:
                type: string
                format: binary
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/files/{name}/image:
    get:
      operationId: getImage
      tags:
        - Transfers
      summary: Download one moment's raw image
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: by
          in: query
          required: false
          description: The name of an alternate key, for the image of its index
          schema:
            type: string
        - name: volume
          in: query
          required: false
          description: Counted from 1. It is needed where there are several
          schema:
            type: integer
            minimum: 1
            maximum: 65535
        - name: Range
          in: header
          description: One range of bytes, such as `bytes=1000-`
          schema:
            type: string
        - name: If-Range
          in: header
          description: The ETag that the range is meant for; with another, the whole image comes
          schema:
            type: string
      responses:
        "200":
          description: The image
          headers:
            ETag:
              description: For If-Match and If-Range. It changes whenever the file's does
              schema:
                type: string
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
        "206":
          description: The range
          headers:
            ETag:
              description: For If-Match and If-Range. It changes whenever the file's does
              schema:
                type: string
            Content-Range:
              description: Where it lies in the image
              schema:
                type: string
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "416":
          $ref: "#/components/responses/Problem416"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    put:
      operationId: putImage
      tags:
        - Transfers
      summary: Check a raw image, and make it the file's content
      description: "A file that does not exist is created as a pure 1980 file. Role: admin."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: plain
          in: query
          required: false
          description: Create the file even if the image seems to hold trailers
          schema:
            default: false
            type: boolean
        - name: volume
          in: query
          required: false
          description: Counted from 1. It is needed where there are several
          schema:
            type: integer
            minimum: 1
            maximum: 65535
        - name: If-Match
          in: header
          description: The ETag that the file must have
          schema:
            type: string
        - name: If-None-Match
          in: header
          description: "`*` if the file must not exist"
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        description: A KSAM image
        required: true
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
      responses:
        "200":
          description: The content was replaced
          headers:
            ETag:
              description: For If-Match. It changes with the file's records, definition and rules
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/File"
              example:
                name: people
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records: 2
                volumes: 1
                blocks: 2
        "201":
          description: The file was created
          headers:
            ETag:
              description: For If-Match. It changes with the file's records, definition and rules
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/File"
              example:
                name: people
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records: 2
                volumes: 1
                blocks: 2
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/generations:
    post:
      operationId: keepGeneration
      tags:
        - Generations
      summary: Keep a generation of a file, as it is or as it was
      description: "Writers go on meanwhile. If the moment cannot be had exactly, the problem's `earliest`
        is the first later `seq` that can. Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: If-Match
          in: header
          description: The ETag that the file must have
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                asOf:
                  anyOf:
                    - type: integer
                      minimum: 0
                    - type: string
                      format: date-time
                      pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
                  description: A moment within a transaction or an import counts as its end. It needs an admin
              additionalProperties: false
            example: {}
      responses:
        "201":
          description: The generation
          headers:
            Location:
              description: The generation's URL
              schema:
                type: string
          content:
            application/json:
              schema:
                type: object
                properties:
                  generation:
                    type: integer
                    description: Counted from 1. No number is used again
                  name:
                    type: string
                    description: It works wherever a file is read
                  records:
                    type: integer
                  asOf:
                    type: integer
                    description: It has what the file had just after the change with this `seq`
                required:
                  - generation
                  - name
                  - records
                  - asOf
                additionalProperties: false
              example:
                generation: 1
                name: people@1
                records: 2
                asOf: 3
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "410":
          $ref: "#/components/responses/Problem410"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    get:
      operationId: listGenerations
      tags:
        - Generations
      summary: List a file's generations, oldest first
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: limit
          in: query
          required: false
          description: The most items in a page, which also ends at 16 MiB
          schema:
            default: 100
            type: integer
            minimum: 1
            maximum: 1000
        - name: page
          in: query
          required: false
          description: The `next` of the page before
          schema:
            type: string
      responses:
        "200":
          description: A page of generations
          content:
            application/json:
              schema:
                type: object
                properties:
                  generations:
                    type: array
                    items:
                      $ref: "#/components/schemas/Generation"
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - generations
                  - next
                additionalProperties: false
              example:
                generations:
                  - generation: 1
                    name: people@1
                    records: 2
                    asOf: 3
                    time: 2026-03-01T09:30:00.000Z
                next: null
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/files/{name}/restore:
    post:
      operationId: restoreGeneration
      tags:
        - Generations
      summary: Restore a generation, which becomes the file's content again
      description: "The file gets its records and its definition in one step. The generation stays. Role:
        admin."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: If-Match
          in: header
          description: The ETag that the file must have
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                generation:
                  type: integer
                  minimum: -999999999999999
                  maximum: 999999999999999
                  description: Its number; or 0 for the newest, -1 for the one before, and so on
              required:
                - generation
              additionalProperties: false
            example:
              generation: 0
      responses:
        "200":
          description: The file
          headers:
            ETag:
              description: For If-Match. It changes with the file's records, definition and rules
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/File"
              example:
                name: people
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records: 2
                volumes: 1
                blocks: 2
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/generations/{generation}:
    delete:
      operationId: dropGeneration
      tags:
        - Generations
      summary: Drop a generation
      description: "Role: admin."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: generation
          in: path
          required: true
          description: Its number; or 0 for the newest, -1 for the one before, and so on
          schema:
            type: string
          example: "1"
        - name: If-Match
          in: header
          description: The ETag that the generation must have
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: The generation is gone
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/compare:
    post:
      operationId: compareFiles
      tags:
        - Generations
      summary: Compare a file with another, or with a generation
      description: "Records are matched by key and fields by name, whatever their code pages and layouts.
        The counts are those of the whole files when the first page was made. Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                with:
                  type: string
                  description: The other file, or a generation such as people@0
                ignore:
                  description: Fields or groups that do not count, or FILLER
                  maxItems: 1000
                  type: array
                  items:
                    type: string
                limit:
                  default: 100
                  type: integer
                  minimum: 1
                  maximum: 1000
                page:
                  anyOf:
                    - description: The `next` of the page before
                      type: string
                    - type: "null"
              required:
                - with
              additionalProperties: false
            example:
              with: people
      responses:
        "200":
          description: The counts, and a page of the differences in this file's key order
          content:
            application/json:
              schema:
                type: object
                properties:
                  same:
                    type: integer
                    minimum: 0
                  changed:
                    type: integer
                    minimum: 0
                  added:
                    type: integer
                    minimum: 0
                    description: Here and not there
                  removed:
                    type: integer
                    minimum: 0
                    description: There and not here
                  differences:
                    type: array
                    items:
                      $ref: "#/components/schemas/Difference"
                  unmatched:
                    type: object
                    properties:
                      here:
                        type: array
                        items:
                          type: string
                      there:
                        type: array
                        items:
                          type: string
                    required:
                      - here
                      - there
                    additionalProperties: false
                    description: The fields that only one of the layouts has. They are not compared
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - same
                  - changed
                  - added
                  - removed
                  - differences
                  - unmatched
                  - next
                additionalProperties: false
              example:
                same: 1
                changed: 1
                added: 0
                removed: 0
                differences:
                  - key: ADAMS
                    kind: changed
                    fields:
                      - field: data
                        here: "38"
                        there: "37"
                unmatched:
                  here: []
                  there: []
                next: null
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/audit/{seq}/undo:
    post:
      operationId: undoChange
      tags:
        - Generations
      summary: Undo a change, with the rest of its transaction or import
      description: "The undo is a new change, which is audited and can itself be undone. If a record is no
        longer as the change left it, nothing is undone, and the problem's `key` names it. Role:
        admin."
      parameters:
        - name: seq
          in: path
          required: true
          description: The audit entry's `seq`
          schema:
            type: string
          example: "2"
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "200":
          description: What was taken back
          content:
            application/json:
              schema:
                type: object
                properties:
                  from:
                    type: integer
                    description: The first `seq` of the transaction or import
                  to:
                    type: integer
                    description: Its last
                  changes:
                    type: integer
                    description: How many changes of records it had
                required:
                  - from
                  - to
                  - changes
                additionalProperties: false
              example:
                from: 2
                to: 2
                changes: 1
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "410":
          $ref: "#/components/responses/Problem410"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/redefine:
    post:
      operationId: redefineFile
      tags:
        - Generations
      summary: Redefine a file, with another copybook, code page or key
      description: "Every record is converted, or none. Reads go on, and writes to the file wait. Rules,
        indexes and alternate keys are carried over, or refused by name. Role: admin."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: If-Match
          in: header
          description: The ETag that the file must have
          schema:
            type: string
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                definition:
                  type: object
                  properties:
                    name:
                      anyOf:
                        - type: string
                          pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
                          description: Case is folded
                        - type: "null"
                    blockSize:
                      anyOf:
                        - description: 8192 unless given
                          type: integer
                          minimum: 1024
                          maximum: 32256
                          multipleOf: 512
                        - type: "null"
                    freePercent:
                      anyOf:
                        - description: How much of each data block a load leaves free; 0 unless given
                          type: integer
                          minimum: 0
                          maximum: 50
                        - type: "null"
                    key:
                      anyOf:
                        - description: A key inside the record, or record numbers; absent for a key apart from the data
                          anyOf:
                            - type: object
                              properties:
                                offset:
                                  type: integer
                                  minimum: 0
                                  maximum: 32767
                                length:
                                  type: integer
                                  minimum: 1
                                  maximum: 255
                              required:
                                - offset
                                - length
                              additionalProperties: false
                            - type: object
                              properties:
                                fields:
                                  minItems: 1
                                  maxItems: 255
                                  type: array
                                  items:
                                    type: string
                              required:
                                - fields
                              additionalProperties: false
                            - type: string
                              const: sequence
                        - type: "null"
                    maxKeyLength:
                      anyOf:
                        - type: integer
                          minimum: 1
                          maximum: 255
                        - type: "null"
                    maxDataLength:
                      anyOf:
                        - type: integer
                          minimum: 0
                          maximum: 32767
                        - type: "null"
                    recordLength:
                      anyOf:
                        - description: Every record has exactly this length
                          type: integer
                          minimum: 1
                          maximum: 32767
                        - type: "null"
                    codePage:
                      anyOf:
                        - description: Of keys and data as text; utf8 unless given
                          type: string
                          enum:
                            - utf8
                            - ascii
                            - latin1
                            - cp1252
                            - dec-mcs
                            - cp037
                            - cp273
                            - cp277
                            - cp278
                            - cp280
                            - cp284
                            - cp285
                            - cp297
                            - cp500
                            - cp871
                            - cp1047
                            - cp1140
                            - cp1141
                            - cp1142
                            - cp1143
                            - cp1144
                            - cp1145
                            - cp1146
                            - cp1147
                            - cp1148
                            - cp1149
                            - cp423
                            - cp875
                            - cp4971
                            - cp905
                            - cp1026
                            - cp1155
                            - cp880
                            - cp1025
                            - cp1123
                            - cp1154
                            - cp1158
                            - cp1166
                            - cp870
                            - cp1153
                            - cp424
                            - cp803
                            - cp4899
                            - cp12712
                            - cp420
                            - cp918
                            - cp1097
                            - cp16804
                            - cp930
                            - cp933
                            - cp935
                            - cp937
                            - cp939
                        - type: "null"
                    copybook:
                      anyOf:
                        - type: string
                          description: The record's COBOL layout; it needs a codePage
                        - type: "null"
                    members:
                      anyOf:
                        - type: object
                          propertyNames:
                            type: string
                          additionalProperties:
                            type: string
                          description: The text of each member that the copybook copies, by its name
                        - type: "null"
                    dialect:
                      anyOf:
                        - type: string
                          enum:
                            - ibm
                            - gnucobol
                            - microfocus
                            - vax
                          description: The compiler that wrote the records; ibm unless given
                        - type: "null"
                    binarySizes:
                      anyOf:
                        - type: string
                          enum:
                            - 2-4-8
                            - 1-2-4-8
                            - 1-8
                            - 2-4-8-16
                          description: The sizes in bytes that a binary field can have
                        - type: "null"
                    byteOrder:
                      anyOf:
                        - type: string
                          enum:
                            - big
                            - little
                          description: The byte order of COMP, COMP-4 and BINARY
                        - type: "null"
                    nativeByteOrder:
                      anyOf:
                        - type: string
                          enum:
                            - big
                            - little
                          description: The byte order of COMP-5, IEEE floats, POINTER, INDEX and BINARY-LONG
                        - type: "null"
                    alignment:
                      anyOf:
                        - type: string
                          enum:
                            - ibm
                            - gnucobol
                            - vax
                            - none
                          description: Whose rules place SYNCHRONIZED fields
                        - type: "null"
                    floats:
                      anyOf:
                        - type: string
                          enum:
                            - ibm
                            - ieee
                            - vax
                            - vax-g
                          description: The format of COMP-1 and COMP-2; in the ibm dialect, ibm with EBCDIC and else ieee
                        - type: "null"
                    signs:
                      anyOf:
                        - type: string
                          enum:
                            - ebcdic
                            - ascii
                          description: "How zoned signs are written outside EBCDIC: as {A-I and }J-R, or as 0-9 and p-y"
                        - type: "null"
                    pointerSize:
                      anyOf:
                        - type: number
                          enum:
                            - 4
                            - 8
                          description: The bytes of a POINTER
                        - type: "null"
                    decimalPoint:
                      anyOf:
                        - type: string
                          enum:
                            - period
                            - comma
                          description: With comma, the comma and the period swap their roles in pictures
                        - type: "null"
                    occurs:
                      anyOf:
                        - type: string
                          enum:
                            - shrink
                            - full
                          description: Whether fields follow a DEPENDING ON table's last used entry, or its full size
                        - type: "null"
                    recordTypes:
                      anyOf:
                        - type: array
                          items:
                            type: object
                            properties:
                              field:
                                type: string
                                description: The field whose value tells the type
                              views:
                                type: object
                                propertyNames:
                                  type: string
                                additionalProperties:
                                  type: string
                                description: The 01 level or REDEFINES view of each value; X'FF' gives a value as bytes
                              otherwise:
                                description: The view of every other value; without it, such a record is a violation
                                type: string
                            required:
                              - field
                              - views
                            additionalProperties: false
                          description: Fields whose values pick a record's views
                        - type: "null"
                    indexes:
                      anyOf:
                        - description: Fields that the shadow indexes
                          maxItems: 32
                          type: array
                          items:
                            type: string
                        - type: "null"
                    alternateKeys:
                      anyOf:
                        - maxItems: 64
                          type: array
                          items:
                            $ref: "#/components/schemas/AlternateKey"
                        - type: "null"
                    volumeBlocks:
                      anyOf:
                        - description: The most blocks in each image; 65535 unless given
                          type: integer
                          minimum: 16
                          maximum: 65535
                        - type: "null"
                    maxVolumes:
                      anyOf:
                        - description: The most images that the records may take; 65535 unless given
                          type: integer
                          minimum: 1
                          maximum: 65535
                        - type: "null"
                    compression:
                      anyOf:
                        - description: "`fields` needs a copybook"
                          type: string
                          enum:
                            - fields
                            - none
                        - type: "null"
                    compressionModel:
                      anyOf:
                        - description: The server trains it, at the first import and at each reorganize
                          type: object
                          properties:
                            version:
                              type: number
                              const: 1
                            checkBytes:
                              type: integer
                              minimum: 2
                              maximum: 4
                            texts:
                              minItems: 1
                              maxItems: 64
                              type: array
                              items:
                                type: object
                                properties:
                                  pad:
                                    type: string
                                    maxLength: 2
                                    pattern: ^(?:[0-9a-f]{2})+$
                                  tokens:
                                    maxItems: 512
                                    type: array
                                    items:
                                      type: string
                                      maxLength: 64
                                      pattern: ^(?:[0-9a-f]{2})+$
                                  states:
                                    type: string
                                    pattern: ^\d*$
                                  codes:
                                    minItems: 1
                                    maxItems: 8
                                    type: array
                                    items:
                                      type: string
                                      pattern: ^[0-9a-f]+$
                                required:
                                  - pad
                                  - tokens
                                  - states
                                  - codes
                                additionalProperties: false
                            fields:
                              maxItems: 1024
                              type: array
                              items:
                                type: object
                                properties:
                                  length:
                                    type: integer
                                    minimum: 1
                                    maximum: 32767
                                  values:
                                    maxItems: 256
                                    type: array
                                    items:
                                      type: string
                                      maxLength: 65534
                                      pattern: ^(?:[0-9a-f]{2})+$
                                  ways:
                                    maxItems: 16
                                    type: array
                                    items:
                                      oneOf:
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: key
                                            offset:
                                              type: integer
                                              minimum: 0
                                              maximum: 254
                                          required:
                                            - kind
                                            - offset
                                          additionalProperties: false
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: copy
                                            back:
                                              type: integer
                                              minimum: 1
                                              maximum: 32767
                                          required:
                                            - kind
                                            - back
                                          additionalProperties: false
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: number
                                            pattern:
                                              type: string
                                              maxLength: 128
                                              pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                                            base:
                                              type: integer
                                              minimum: -281474976710656
                                              maximum: 281474976710656
                                            bits:
                                              type: integer
                                              minimum: 0
                                              maximum: 48
                                            open:
                                              type: boolean
                                            back:
                                              type: integer
                                              minimum: 1
                                              maximum: 32767
                                          required:
                                            - kind
                                            - pattern
                                            - base
                                            - bits
                                            - open
                                          additionalProperties: false
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: text
                                            text:
                                              type: integer
                                              minimum: 0
                                              maximum: 63
                                          required:
                                            - kind
                                            - text
                                          additionalProperties: false
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: raw
                                          required:
                                            - kind
                                          additionalProperties: false
                                  code:
                                    type: string
                                    pattern: ^[0-9a-f]+$
                                  spares:
                                    maxItems: 16
                                    type: array
                                    items:
                                      oneOf:
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: key
                                            offset:
                                              type: integer
                                              minimum: 0
                                              maximum: 254
                                          required:
                                            - kind
                                            - offset
                                          additionalProperties: false
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: copy
                                            back:
                                              type: integer
                                              minimum: 1
                                              maximum: 32767
                                          required:
                                            - kind
                                            - back
                                          additionalProperties: false
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: number
                                            pattern:
                                              type: string
                                              maxLength: 128
                                              pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                                            base:
                                              type: integer
                                              minimum: -281474976710656
                                              maximum: 281474976710656
                                            bits:
                                              type: integer
                                              minimum: 0
                                              maximum: 48
                                            open:
                                              type: boolean
                                            back:
                                              type: integer
                                              minimum: 1
                                              maximum: 32767
                                          required:
                                            - kind
                                            - pattern
                                            - base
                                            - bits
                                            - open
                                          additionalProperties: false
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: text
                                            text:
                                              type: integer
                                              minimum: 0
                                              maximum: 63
                                          required:
                                            - kind
                                            - text
                                          additionalProperties: false
                                        - type: object
                                          properties:
                                            kind:
                                              type: string
                                              const: raw
                                          required:
                                            - kind
                                          additionalProperties: false
                                required:
                                  - length
                                  - values
                                  - ways
                                  - code
                                  - spares
                                additionalProperties: false
                            shapes:
                              minItems: 1
                              maxItems: 16
                              type: array
                              items:
                                type: object
                                properties:
                                  when:
                                    anyOf:
                                      - type: object
                                        properties:
                                          offset:
                                            type: integer
                                            minimum: 0
                                            maximum: 32767
                                          bytes:
                                            type: string
                                            maxLength: 64
                                            pattern: ^(?:[0-9a-f]{2})+$
                                        required:
                                          - offset
                                          - bytes
                                        additionalProperties: false
                                      - type: object
                                        properties:
                                          length:
                                            type: integer
                                            minimum: 0
                                            maximum: 32767
                                        required:
                                          - length
                                        additionalProperties: false
                                  lengths:
                                    type: object
                                    properties:
                                      base:
                                        type: integer
                                        minimum: -281474976710656
                                        maximum: 281474976710656
                                      bits:
                                        type: integer
                                        minimum: 0
                                        maximum: 48
                                      open:
                                        type: boolean
                                    required:
                                      - base
                                      - bits
                                      - open
                                    additionalProperties: false
                                  head:
                                    maxItems: 1024
                                    type: array
                                    items:
                                      type: integer
                                      minimum: 0
                                      maximum: 1023
                                  tail:
                                    maxItems: 1024
                                    type: array
                                    items:
                                      type: integer
                                      minimum: 0
                                      maximum: 1023
                                required:
                                  - lengths
                                  - head
                                  - tail
                                additionalProperties: false
                            code:
                              type: string
                              pattern: ^[0-9a-f]+$
                          required:
                            - version
                            - checkBytes
                            - texts
                            - fields
                            - shapes
                            - code
                          additionalProperties: false
                        - type: "null"
                    attributes:
                      anyOf:
                        - $ref: "#/components/schemas/Attributes"
                        - type: "null"
                  additionalProperties: false
                  description: A property that is left out is carried over, and null takes one away. With a new
                    copybook, the record's length follows from that unless it is given
                convert:
                  type: string
                  enum:
                    - bytes
                    - fields
                  description: "`bytes` keeps every byte. `fields` moves each value to the field of the same name"
                rename:
                  description: The new name of a field or group, by its old name
                  type: object
                  propertyNames:
                    type: string
                  additionalProperties:
                    type: string
                drop:
                  description: The fields or groups that may be lost; also FILLER, or key if it lies apart from the
                    data
                  maxItems: 1000
                  type: array
                  items:
                    type: string
                dryRun:
                  description: Change nothing, and show what would happen
                  type: boolean
              required:
                - definition
                - convert
              additionalProperties: false
            example:
              definition:
                codePage: cp037
              convert: fields
      responses:
        "200":
          description: The file, or with `dryRun` what would happen
          content:
            application/json:
              schema:
                anyOf:
                  - $ref: "#/components/schemas/File"
                  - $ref: "#/components/schemas/Rehearsal"
              example:
                name: people
                definition:
                  name: people
                  blockSize: 8192
                  freePercent: 0
                  maxKeyLength: 255
                  maxDataLength: 255
                  codePage: utf8
                records: 2
                volumes: 1
                blocks: 2
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/query:
    post:
      operationId: queryRecords
      tags:
        - Queries
      summary: Find records by their fields
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                where:
                  $ref: "#/components/schemas/Conditions"
                search:
                  description: Words, or phrases in double quotes. Each must be part of the key or of a text field, in
                    any case, or be the value of a number field
                  type: string
                  maxLength: 200
                orderBy:
                  description: The key unless given, which also breaks ties
                  anyOf:
                    - anyOf:
                        - type: string
                          description: A field; with - before it, descending
                        - type: object
                          properties:
                            field:
                              type: string
                              description: A dotted path, or as much of it as is unique; or key or data
                            direction:
                              type: string
                              enum:
                                - asc
                                - desc
                          required:
                            - field
                          additionalProperties: false
                    - maxItems: 8
                      type: array
                      items:
                        anyOf:
                          - type: string
                            description: A field; with - before it, descending
                          - type: object
                            properties:
                              field:
                                type: string
                                description: A dotted path, or as much of it as is unique; or key or data
                              direction:
                                type: string
                                enum:
                                  - asc
                                  - desc
                            required:
                              - field
                            additionalProperties: false
                limit:
                  default: 100
                  type: integer
                  minimum: 1
                  maximum: 1000
                page:
                  anyOf:
                    - description: The `next` of the page before
                      type: string
                    - type: "null"
                timeoutMs:
                  description: A time limit, after which the work is dropped and the reply is `query-timeout`
                  type: integer
                  minimum: 1
                  maximum: 86400000
                explain:
                  description: Adds SQLite's query plan to the reply
                  type: boolean
              additionalProperties: false
            example:
              where:
                - field: BALANCE
                  op: lt
                  value: "0"
              orderBy: -BALANCE
              limit: 10
      responses:
        "200":
          description: A page of records
          content:
            application/json:
              schema:
                type: object
                properties:
                  records:
                    type: array
                    items:
                      $ref: "#/components/schemas/Record"
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                  plan:
                    type: array
                    items:
                      type: string
                required:
                  - records
                  - next
                additionalProperties: false
              example:
                records:
                  - key: "7"
                    fields:
                      BALANCE: "-919.00"
                next: null
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/totals:
    post:
      operationId: totalRecords
      tags:
        - Queries
      summary: Count records and add up fields, by group
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                where:
                  $ref: "#/components/schemas/Conditions"
                search:
                  description: Words, or phrases in double quotes. Each must be part of the key or of a text field, in
                    any case, or be the value of a number field
                  type: string
                  maxLength: 200
                groupBy:
                  default: []
                  maxItems: 8
                  type: array
                  items:
                    type: string
                sum:
                  default: []
                  maxItems: 32
                  type: array
                  items:
                    type: string
                limit:
                  default: 10000
                  type: integer
                  minimum: 1
                  maximum: 10000
                page:
                  anyOf:
                    - description: The `next` of the page before
                      type: string
                    - type: "null"
                timeoutMs:
                  description: A time limit, after which the work is dropped and the reply is `query-timeout`
                  type: integer
                  minimum: 1
                  maximum: 86400000
              additionalProperties: false
            example:
              where:
                - field: BALANCE
                  op: lt
                  value: "0"
              groupBy:
                - BRANCH
              sum:
                - BALANCE
      responses:
        "200":
          description: A page of groups, in the order of their values
          content:
            application/json:
              schema:
                type: object
                properties:
                  groups:
                    type: array
                    items:
                      type: object
                      properties:
                        by:
                          type: object
                          propertyNames:
                            type: string
                          additionalProperties:
                            type:
                              - string
                              - number
                              - "null"
                        count:
                          type: integer
                        sums:
                          type: object
                          propertyNames:
                            type: string
                          additionalProperties:
                            type: string
                          description: Exact decimals
                        encoding:
                          description: Present if the record is not valid text
                          type: string
                          const: base64
                      required:
                        - by
                        - count
                        - sums
                      additionalProperties: false
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - groups
                  - next
                additionalProperties: false
              example:
                groups:
                  - by:
                      BRANCH: N1
                    count: 2
                    sums:
                      BALANCE: "-931.50"
                next: null
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/rules:
    get:
      operationId: getRules
      tags:
        - Queries
      summary: Show a file's rules
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
      responses:
        "200":
          description: The rules
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Rules"
              example:
                rules:
                  - kind: range
                    field: BALANCE
                    min: "0"
                  - kind: references
                    field: BRANCH
                    file: branches
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    put:
      operationId: putRules
      tags:
        - Queries
      summary: Set a file's rules
      description: "A rule refuses no write: a record that breaks it is listed as a violation. Role: admin."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Rules"
            example:
              rules:
                - kind: range
                  field: BALANCE
                  min: "0"
                - kind: references
                  field: BRANCH
                  file: branches
      responses:
        "200":
          description: The rules
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Rules"
              example:
                rules:
                  - kind: range
                    field: BALANCE
                    min: "0"
                  - kind: references
                    field: BRANCH
                    file: branches
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/files/{name}/violations:
    get:
      operationId: listViolations
      tags:
        - Queries
      summary: List broken rules and invalid fields, in key order
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The file's name. Where it is only read, it can be a generation's, such as people@0
          schema:
            type: string
          example: people
        - name: limit
          in: query
          required: false
          description: The most items in a page, which also ends at 16 MiB
          schema:
            default: 100
            type: integer
            minimum: 1
            maximum: 1000
        - name: page
          in: query
          required: false
          description: The `next` of the page before
          schema:
            type: string
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: timeoutMs
          in: query
          required: false
          description: A time limit, after which the work is dropped and the reply is `query-timeout`
          schema:
            type: integer
            minimum: 1
            maximum: 86400000
      responses:
        "200":
          description: A page of violations
          content:
            application/json:
              schema:
                type: object
                properties:
                  violations:
                    type: array
                    items:
                      type: object
                      properties:
                        key:
                          type: string
                        encoding:
                          description: Present if the record is not valid text
                          type: string
                          const: base64
                        field:
                          type: string
                        kind:
                          type: string
                          description: The rule's, or invalid
                        detail:
                          type: string
                      required:
                        - key
                        - field
                        - kind
                        - detail
                      additionalProperties: false
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - violations
                  - next
                additionalProperties: false
              example:
                violations:
                  - key: "7"
                    field: BRANCH
                    kind: references
                    detail: BRANCH is "N9", which is no key of branches.
                next: null
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/sql:
    post:
      operationId: runSql
      tags:
        - Jobs
      summary: Run one SELECT, on one moment of the files that it names
      description: "A file or generation is a table of its name, and a field a column. If invalid values
        were read as null, the header Ksam-Warnings has a JSON list that says so. Role: reader."
      parameters:
        - name: format
          in: query
          required: false
          description: text and html are the printed report. Unless it is given, Accept decides, or else it is
            json
          schema:
            type: string
            enum:
              - json
              - ndjson
              - csv
              - parquet
              - text
              - html
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                sql:
                  type: string
                  minLength: 1
                  maxLength: 65536
                  description: One SELECT, in DuckDB's SQL
                params:
                  description: By name for $name, or a list for ? and $1
                  anyOf:
                    - type: object
                      propertyNames:
                        type: string
                        pattern: ^\w{1,64}$
                      additionalProperties:
                        anyOf:
                          - type: string
                            maxLength: 32767
                          - type: number
                          - type: boolean
                          - type: "null"
                    - maxItems: 100
                      type: array
                      items:
                        anyOf:
                          - type: string
                            maxLength: 32767
                          - type: number
                          - type: boolean
                          - type: "null"
              required:
                - sql
              additionalProperties: false
            example:
              sql: select * from accounts where balance > $min
              params:
                min: "100.00"
      responses:
        "200":
          description: The rows
          content:
            application/json:
              schema:
                type: object
                properties:
                  columns:
                    type: array
                    items:
                      type: string
                  rows:
                    type: array
                    items:
                      type: array
                      items: {}
                    description: Numbers are written as in records
                required:
                  - columns
                  - rows
                additionalProperties: false
              example:
                columns:
                  - id
                  - balance
                rows:
                  - - 17
                    - "250.50"
            application/x-ndjson:
              schema:
                type: string
                format: binary
            text/csv; charset=utf-8:
              schema:
                type: string
                format: binary
            application/vnd.apache.parquet:
              schema:
                type: string
                format: binary
            text/plain; charset=utf-8:
              schema:
                type: string
                format: binary
            text/html; charset=utf-8:
              schema:
                type: string
                format: binary
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/jobs:
    get:
      operationId: listJobs
      tags:
        - Jobs
      summary: List the jobs, of which you may see all the files
      description: "Role: reader."
      responses:
        "200":
          description: The jobs, by name
          content:
            application/json:
              schema:
                type: object
                properties:
                  jobs:
                    type: array
                    items:
                      type: object
                      properties:
                        name:
                          type: string
                        owner:
                          type: string
                          description: The user who stored it last
                        files:
                          type: array
                          items:
                            type: string
                          description: The files that it reads or writes
                        description:
                          type: string
                      required:
                        - name
                        - owner
                        - files
                      additionalProperties: false
                required:
                  - jobs
                additionalProperties: false
              example:
                jobs:
                  - name: post
                    owner: admin
                    files:
                      - accounts
                      - postings
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/jobs/{name}:
    put:
      operationId: putJob
      tags:
        - Jobs
      summary: Store a job
      description: "Only an admin can replace another user's job. The files need not exist yet. Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The job's name
          schema:
            type: string
          example: post
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                description:
                  type: string
                  maxLength: 2000
                params:
                  description: Each with its default, or with null if a run must give it. A list names those that it
                    must give
                  anyOf:
                    - type: object
                      propertyNames:
                        type: string
                        pattern: ^\w{1,64}$
                      additionalProperties:
                        anyOf:
                          - type: string
                            maxLength: 32767
                          - type: number
                          - type: boolean
                          - type: "null"
                    - maxItems: 100
                      type: array
                      items:
                        type: string
                        pattern: ^\w{1,64}$
                steps:
                  minItems: 1
                  maxItems: 100
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
                        description: Case is folded
                      sql:
                        type: string
                        minLength: 1
                        maxLength: 65536
                        description: One SELECT, in DuckDB's SQL
                      check:
                        description: The run fails if the step gives any row
                        type: boolean
                      into:
                        type: object
                        properties:
                          file:
                            type: string
                            pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
                            description: Case is folded
                          mode:
                            default: insert
                            type: string
                            enum:
                              - insert
                              - upsert
                              - replace
                              - delete
                          definition:
                            description: With which the file is made, if it does not exist
                            type: object
                            properties:
                              name:
                                type: string
                                pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
                                description: Case is folded
                              blockSize:
                                description: 8192 unless given
                                type: integer
                                minimum: 1024
                                maximum: 32256
                                multipleOf: 512
                              freePercent:
                                description: How much of each data block a load leaves free; 0 unless given
                                type: integer
                                minimum: 0
                                maximum: 50
                              key:
                                description: A key inside the record, or record numbers; absent for a key apart from the data
                                anyOf:
                                  - type: object
                                    properties:
                                      offset:
                                        type: integer
                                        minimum: 0
                                        maximum: 32767
                                      length:
                                        type: integer
                                        minimum: 1
                                        maximum: 255
                                    required:
                                      - offset
                                      - length
                                    additionalProperties: false
                                  - type: object
                                    properties:
                                      fields:
                                        minItems: 1
                                        maxItems: 255
                                        type: array
                                        items:
                                          type: string
                                    required:
                                      - fields
                                    additionalProperties: false
                                  - type: string
                                    const: sequence
                              maxKeyLength:
                                type: integer
                                minimum: 1
                                maximum: 255
                              maxDataLength:
                                type: integer
                                minimum: 0
                                maximum: 32767
                              recordLength:
                                description: Every record has exactly this length
                                type: integer
                                minimum: 1
                                maximum: 32767
                              codePage:
                                description: Of keys and data as text; utf8 unless given
                                type: string
                                enum:
                                  - utf8
                                  - ascii
                                  - latin1
                                  - cp1252
                                  - dec-mcs
                                  - cp037
                                  - cp273
                                  - cp277
                                  - cp278
                                  - cp280
                                  - cp284
                                  - cp285
                                  - cp297
                                  - cp500
                                  - cp871
                                  - cp1047
                                  - cp1140
                                  - cp1141
                                  - cp1142
                                  - cp1143
                                  - cp1144
                                  - cp1145
                                  - cp1146
                                  - cp1147
                                  - cp1148
                                  - cp1149
                                  - cp423
                                  - cp875
                                  - cp4971
                                  - cp905
                                  - cp1026
                                  - cp1155
                                  - cp880
                                  - cp1025
                                  - cp1123
                                  - cp1154
                                  - cp1158
                                  - cp1166
                                  - cp870
                                  - cp1153
                                  - cp424
                                  - cp803
                                  - cp4899
                                  - cp12712
                                  - cp420
                                  - cp918
                                  - cp1097
                                  - cp16804
                                  - cp930
                                  - cp933
                                  - cp935
                                  - cp937
                                  - cp939
                              copybook:
                                type: string
                                description: The record's COBOL layout; it needs a codePage
                              members:
                                type: object
                                propertyNames:
                                  type: string
                                additionalProperties:
                                  type: string
                                description: The text of each member that the copybook copies, by its name
                              dialect:
                                type: string
                                enum:
                                  - ibm
                                  - gnucobol
                                  - microfocus
                                  - vax
                                description: The compiler that wrote the records; ibm unless given
                              binarySizes:
                                type: string
                                enum:
                                  - 2-4-8
                                  - 1-2-4-8
                                  - 1-8
                                  - 2-4-8-16
                                description: The sizes in bytes that a binary field can have
                              byteOrder:
                                type: string
                                enum:
                                  - big
                                  - little
                                description: The byte order of COMP, COMP-4 and BINARY
                              nativeByteOrder:
                                type: string
                                enum:
                                  - big
                                  - little
                                description: The byte order of COMP-5, IEEE floats, POINTER, INDEX and BINARY-LONG
                              alignment:
                                type: string
                                enum:
                                  - ibm
                                  - gnucobol
                                  - vax
                                  - none
                                description: Whose rules place SYNCHRONIZED fields
                              floats:
                                type: string
                                enum:
                                  - ibm
                                  - ieee
                                  - vax
                                  - vax-g
                                description: The format of COMP-1 and COMP-2; in the ibm dialect, ibm with EBCDIC and else ieee
                              signs:
                                type: string
                                enum:
                                  - ebcdic
                                  - ascii
                                description: "How zoned signs are written outside EBCDIC: as {A-I and }J-R, or as 0-9 and p-y"
                              pointerSize:
                                type: number
                                enum:
                                  - 4
                                  - 8
                                description: The bytes of a POINTER
                              decimalPoint:
                                type: string
                                enum:
                                  - period
                                  - comma
                                description: With comma, the comma and the period swap their roles in pictures
                              occurs:
                                type: string
                                enum:
                                  - shrink
                                  - full
                                description: Whether fields follow a DEPENDING ON table's last used entry, or its full size
                              recordTypes:
                                type: array
                                items:
                                  type: object
                                  properties:
                                    field:
                                      type: string
                                      description: The field whose value tells the type
                                    views:
                                      type: object
                                      propertyNames:
                                        type: string
                                      additionalProperties:
                                        type: string
                                      description: The 01 level or REDEFINES view of each value; X'FF' gives a value as bytes
                                    otherwise:
                                      description: The view of every other value; without it, such a record is a violation
                                      type: string
                                  required:
                                    - field
                                    - views
                                  additionalProperties: false
                                description: Fields whose values pick a record's views
                              indexes:
                                description: Fields that the shadow indexes
                                maxItems: 32
                                type: array
                                items:
                                  type: string
                              alternateKeys:
                                maxItems: 64
                                type: array
                                items:
                                  $ref: "#/components/schemas/AlternateKey"
                              volumeBlocks:
                                description: The most blocks in each image; 65535 unless given
                                type: integer
                                minimum: 16
                                maximum: 65535
                              maxVolumes:
                                description: The most images that the records may take; 65535 unless given
                                type: integer
                                minimum: 1
                                maximum: 65535
                              compression:
                                description: "`fields` needs a copybook"
                                type: string
                                enum:
                                  - fields
                                  - none
                              compressionModel:
                                description: The server trains it, at the first import and at each reorganize
                                type: object
                                properties:
                                  version:
                                    type: number
                                    const: 1
                                  checkBytes:
                                    type: integer
                                    minimum: 2
                                    maximum: 4
                                  texts:
                                    minItems: 1
                                    maxItems: 64
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        pad:
                                          type: string
                                          maxLength: 2
                                          pattern: ^(?:[0-9a-f]{2})+$
                                        tokens:
                                          maxItems: 512
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 64
                                            pattern: ^(?:[0-9a-f]{2})+$
                                        states:
                                          type: string
                                          pattern: ^\d*$
                                        codes:
                                          minItems: 1
                                          maxItems: 8
                                          type: array
                                          items:
                                            type: string
                                            pattern: ^[0-9a-f]+$
                                      required:
                                        - pad
                                        - tokens
                                        - states
                                        - codes
                                      additionalProperties: false
                                  fields:
                                    maxItems: 1024
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        length:
                                          type: integer
                                          minimum: 1
                                          maximum: 32767
                                        values:
                                          maxItems: 256
                                          type: array
                                          items:
                                            type: string
                                            maxLength: 65534
                                            pattern: ^(?:[0-9a-f]{2})+$
                                        ways:
                                          maxItems: 16
                                          type: array
                                          items:
                                            oneOf:
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: key
                                                  offset:
                                                    type: integer
                                                    minimum: 0
                                                    maximum: 254
                                                required:
                                                  - kind
                                                  - offset
                                                additionalProperties: false
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: copy
                                                  back:
                                                    type: integer
                                                    minimum: 1
                                                    maximum: 32767
                                                required:
                                                  - kind
                                                  - back
                                                additionalProperties: false
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: number
                                                  pattern:
                                                    type: string
                                                    maxLength: 128
                                                    pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                                                  base:
                                                    type: integer
                                                    minimum: -281474976710656
                                                    maximum: 281474976710656
                                                  bits:
                                                    type: integer
                                                    minimum: 0
                                                    maximum: 48
                                                  open:
                                                    type: boolean
                                                  back:
                                                    type: integer
                                                    minimum: 1
                                                    maximum: 32767
                                                required:
                                                  - kind
                                                  - pattern
                                                  - base
                                                  - bits
                                                  - open
                                                additionalProperties: false
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: text
                                                  text:
                                                    type: integer
                                                    minimum: 0
                                                    maximum: 63
                                                required:
                                                  - kind
                                                  - text
                                                additionalProperties: false
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: raw
                                                required:
                                                  - kind
                                                additionalProperties: false
                                        code:
                                          type: string
                                          pattern: ^[0-9a-f]+$
                                        spares:
                                          maxItems: 16
                                          type: array
                                          items:
                                            oneOf:
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: key
                                                  offset:
                                                    type: integer
                                                    minimum: 0
                                                    maximum: 254
                                                required:
                                                  - kind
                                                  - offset
                                                additionalProperties: false
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: copy
                                                  back:
                                                    type: integer
                                                    minimum: 1
                                                    maximum: 32767
                                                required:
                                                  - kind
                                                  - back
                                                additionalProperties: false
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: number
                                                  pattern:
                                                    type: string
                                                    maxLength: 128
                                                    pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                                                  base:
                                                    type: integer
                                                    minimum: -281474976710656
                                                    maximum: 281474976710656
                                                  bits:
                                                    type: integer
                                                    minimum: 0
                                                    maximum: 48
                                                  open:
                                                    type: boolean
                                                  back:
                                                    type: integer
                                                    minimum: 1
                                                    maximum: 32767
                                                required:
                                                  - kind
                                                  - pattern
                                                  - base
                                                  - bits
                                                  - open
                                                additionalProperties: false
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: text
                                                  text:
                                                    type: integer
                                                    minimum: 0
                                                    maximum: 63
                                                required:
                                                  - kind
                                                  - text
                                                additionalProperties: false
                                              - type: object
                                                properties:
                                                  kind:
                                                    type: string
                                                    const: raw
                                                required:
                                                  - kind
                                                additionalProperties: false
                                      required:
                                        - length
                                        - values
                                        - ways
                                        - code
                                        - spares
                                      additionalProperties: false
                                  shapes:
                                    minItems: 1
                                    maxItems: 16
                                    type: array
                                    items:
                                      type: object
                                      properties:
                                        when:
                                          anyOf:
                                            - type: object
                                              properties:
                                                offset:
                                                  type: integer
                                                  minimum: 0
                                                  maximum: 32767
                                                bytes:
                                                  type: string
                                                  maxLength: 64
                                                  pattern: ^(?:[0-9a-f]{2})+$
                                              required:
                                                - offset
                                                - bytes
                                              additionalProperties: false
                                            - type: object
                                              properties:
                                                length:
                                                  type: integer
                                                  minimum: 0
                                                  maximum: 32767
                                              required:
                                                - length
                                              additionalProperties: false
                                        lengths:
                                          type: object
                                          properties:
                                            base:
                                              type: integer
                                              minimum: -281474976710656
                                              maximum: 281474976710656
                                            bits:
                                              type: integer
                                              minimum: 0
                                              maximum: 48
                                            open:
                                              type: boolean
                                          required:
                                            - base
                                            - bits
                                            - open
                                          additionalProperties: false
                                        head:
                                          maxItems: 1024
                                          type: array
                                          items:
                                            type: integer
                                            minimum: 0
                                            maximum: 1023
                                        tail:
                                          maxItems: 1024
                                          type: array
                                          items:
                                            type: integer
                                            minimum: 0
                                            maximum: 1023
                                      required:
                                        - lengths
                                        - head
                                        - tail
                                      additionalProperties: false
                                  code:
                                    type: string
                                    pattern: ^[0-9a-f]+$
                                required:
                                  - version
                                  - checkBytes
                                  - texts
                                  - fields
                                  - shapes
                                  - code
                                additionalProperties: false
                              attributes:
                                $ref: "#/components/schemas/Attributes"
                              keepGenerations:
                                anyOf:
                                  - type: integer
                                    minimum: 0
                                    maximum: 1000
                                  - type: "null"
                                description: Whatever replaces the whole file keeps the old content, and all but this many
                                  generations are dropped. 0 or null ends both
                            additionalProperties: false
                        required:
                          - file
                        additionalProperties: false
                      report:
                        type: object
                        properties:
                          title:
                            description: The step's name unless given. $name stands for a parameter
                            type: string
                            maxLength: 500
                          breaks:
                            description: A subtotal follows each change of one of these columns, the outermost first
                            maxItems: 64
                            type: array
                            items:
                              type: string
                              maxLength: 256
                          totals:
                            description: The columns that are added up; those with decimal places unless given
                            maxItems: 64
                            type: array
                            items:
                              type: string
                              maxLength: 256
                          pageLines:
                            description: Of the text; 60 unless given
                            type: integer
                            minimum: 10
                            maximum: 1000
                        additionalProperties: false
                    required:
                      - name
                      - sql
                    additionalProperties: false
                name:
                  type: string
                owner:
                  type: string
                  description: The user who stored it last
                files:
                  type: array
                  items:
                    type: string
                  description: The files that it reads or writes
              required:
                - steps
              additionalProperties: false
            example:
              params:
                day: null
              steps:
                - name: posted
                  sql: select id, balance + sum(amount) as balance from accounts join postings using (id) where day =
                    $day group by id, balance
                  into:
                    file: accounts
                    mode: upsert
      responses:
        "200":
          description: The job, which has replaced another
          headers:
            ETag:
              description: Changes with the job
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
              example:
                name: post
                owner: admin
                files:
                  - accounts
                  - postings
                params:
                  day: null
                steps:
                  - name: posted
                    sql: select id, balance + sum(amount) as balance from accounts join postings using (id) where day =
                      $day group by id, balance
                    into:
                      file: accounts
                      mode: upsert
        "201":
          description: The job, which is new
          headers:
            ETag:
              description: Changes with the job
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
              example:
                name: post
                owner: admin
                files:
                  - accounts
                  - postings
                params:
                  day: null
                steps:
                  - name: posted
                    sql: select id, balance + sum(amount) as balance from accounts join postings using (id) where day =
                      $day group by id, balance
                    into:
                      file: accounts
                      mode: upsert
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    get:
      operationId: getJob
      tags:
        - Jobs
      summary: Read a job
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The job's name
          schema:
            type: string
          example: post
      responses:
        "200":
          description: The job
          headers:
            ETag:
              description: Changes with the job
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
              example:
                name: post
                owner: admin
                files:
                  - accounts
                  - postings
                params:
                  day: null
                steps:
                  - name: posted
                    sql: select id, balance + sum(amount) as balance from accounts join postings using (id) where day =
                      $day group by id, balance
                    into:
                      file: accounts
                      mode: upsert
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    delete:
      operationId: deleteJob
      tags:
        - Jobs
      summary: Delete a job
      description: "Its runs go on, and are kept. Role: writer."
      parameters:
        - name: name
          in: path
          required: true
          description: The job's name
          schema:
            type: string
          example: post
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: It is gone
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/jobs/{name}/runs:
    post:
      operationId: startRun
      tags:
        - Jobs
      summary: Start a run of a job, with your own rights
      description: "It reads its files as they are now, and its outputs commit together or not at all. To
        write needs the role writer, and `replace` the role admin. A run that has started gives 201,
        whatever becomes of it. Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The job's name
          schema:
            type: string
          example: post
        - name: wait
          in: query
          required: false
          description: Answer only when the run has ended
          schema:
            default: false
            type: boolean
        - name: dryRun
          in: query
          required: false
          description: Do everything but commit
          schema:
            default: false
            type: boolean
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                params:
                  type: object
                  propertyNames:
                    type: string
                    pattern: ^\w{1,64}$
                  additionalProperties:
                    anyOf:
                      - type: string
                        maxLength: 32767
                      - type: number
                      - type: boolean
                      - type: "null"
                dryRun:
                  description: The same as the query parameter
                  type: boolean
              additionalProperties: false
            example:
              params:
                day: 20260105
      responses:
        "201":
          description: The run
          headers:
            Location:
              description: The run
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Run"
              example:
                id: 5f2b8c1de0a94377b6c1d2e3
                job: post
                user: admin
                status: running
                dryRun: false
                params:
                  day: 20260105
                asOf: 5201
                started: 2026-01-05T22:00:00.000Z
                progress:
                  phase: reading
                  subject: postings
                  done: 40000
                  total: 1000000
                steps:
                  - name: posted
                    status: pending
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    get:
      operationId: listJobRuns
      tags:
        - Jobs
      summary: List a job's runs
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: The job's name
          schema:
            type: string
          example: post
      responses:
        "200":
          description: The runs of the last 24 hours without their steps, the newest first
          content:
            application/json:
              schema:
                type: object
                properties:
                  runs:
                    type: array
                    items:
                      type: object
                      properties:
                        id:
                          type: string
                        job:
                          type: string
                        user:
                          type: string
                        status:
                          type: string
                          enum:
                            - running
                            - succeeded
                            - failed
                            - cancelled
                        dryRun:
                          type: boolean
                        asOf:
                          type: integer
                          description: It reads its files as they were after the change with this number
                        started:
                          type: string
                          format: date-time
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
                        finished:
                          type: string
                          format: date-time
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
                        durationMs:
                          type: integer
                        expires:
                          description: When it is forgotten, with its results
                          type: string
                          format: date-time
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
                        progress:
                          type: object
                          properties:
                            phase:
                              type: string
                              enum:
                                - waiting
                                - reading
                                - computing
                                - writing
                                - done
                            subject:
                              description: The file or step that it is at
                              type: string
                            done:
                              type: integer
                              description: Of the records that are read or written, or else of the steps
                            total:
                              type: integer
                          required:
                            - phase
                            - done
                            - total
                          additionalProperties: false
                        warnings:
                          type: array
                          items:
                            type: string
                        error:
                          type: object
                          properties:
                            code:
                              type: string
                            detail:
                              type: string
                            step:
                              type: string
                          required:
                            - code
                            - detail
                          additionalProperties: false
                      required:
                        - id
                        - job
                        - user
                        - status
                        - dryRun
                        - asOf
                        - started
                        - progress
                      additionalProperties: false
                required:
                  - runs
                additionalProperties: false
              example:
                runs:
                  - id: 5f2b8c1de0a94377b6c1d2e3
                    job: post
                    user: admin
                    status: running
                    dryRun: false
                    asOf: 5201
                    started: 2026-01-05T22:00:00.000Z
                    progress:
                      phase: reading
                      subject: postings
                      done: 40000
                      total: 1000000
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/runs:
    get:
      operationId: listRuns
      tags:
        - Jobs
      summary: List the runs
      description: "A run is seen by the user who started it, and by admins who may see its files. Role:
        reader."
      responses:
        "200":
          description: The runs of the last 24 hours without their steps, the newest first
          content:
            application/json:
              schema:
                type: object
                properties:
                  runs:
                    type: array
                    items:
                      type: object
                      properties:
                        id:
                          type: string
                        job:
                          type: string
                        user:
                          type: string
                        status:
                          type: string
                          enum:
                            - running
                            - succeeded
                            - failed
                            - cancelled
                        dryRun:
                          type: boolean
                        asOf:
                          type: integer
                          description: It reads its files as they were after the change with this number
                        started:
                          type: string
                          format: date-time
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
                        finished:
                          type: string
                          format: date-time
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
                        durationMs:
                          type: integer
                        expires:
                          description: When it is forgotten, with its results
                          type: string
                          format: date-time
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
                        progress:
                          type: object
                          properties:
                            phase:
                              type: string
                              enum:
                                - waiting
                                - reading
                                - computing
                                - writing
                                - done
                            subject:
                              description: The file or step that it is at
                              type: string
                            done:
                              type: integer
                              description: Of the records that are read or written, or else of the steps
                            total:
                              type: integer
                          required:
                            - phase
                            - done
                            - total
                          additionalProperties: false
                        warnings:
                          type: array
                          items:
                            type: string
                        error:
                          type: object
                          properties:
                            code:
                              type: string
                            detail:
                              type: string
                            step:
                              type: string
                          required:
                            - code
                            - detail
                          additionalProperties: false
                      required:
                        - id
                        - job
                        - user
                        - status
                        - dryRun
                        - asOf
                        - started
                        - progress
                      additionalProperties: false
                required:
                  - runs
                additionalProperties: false
              example:
                runs:
                  - id: 5f2b8c1de0a94377b6c1d2e3
                    job: post
                    user: admin
                    status: running
                    dryRun: false
                    asOf: 5201
                    started: 2026-01-05T22:00:00.000Z
                    progress:
                      phase: reading
                      subject: postings
                      done: 40000
                      total: 1000000
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/runs/{id}:
    get:
      operationId: getRun
      tags:
        - Jobs
      summary: Read a run's status, progress, counts and times
      description: "Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The run's id
          schema:
            type: string
          example: 5f2b8c1de0a94377b6c1d2e3
        - name: wait
          in: query
          required: false
          description: Answer only when the run has ended
          schema:
            default: false
            type: boolean
      responses:
        "200":
          description: The run
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Run"
              example:
                id: 5f2b8c1de0a94377b6c1d2e3
                job: post
                user: admin
                status: running
                dryRun: false
                params:
                  day: 20260105
                asOf: 5201
                started: 2026-01-05T22:00:00.000Z
                progress:
                  phase: reading
                  subject: postings
                  done: 40000
                  total: 1000000
                steps:
                  - name: posted
                    status: pending
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    delete:
      operationId: deleteRun
      tags:
        - Jobs
      summary: Cancel a run that is under way, or forget one that has ended
      description: "Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The run's id
          schema:
            type: string
          example: 5f2b8c1de0a94377b6c1d2e3
      responses:
        "200":
          description: The run
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Run"
              example:
                id: 5f2b8c1de0a94377b6c1d2e3
                job: post
                user: admin
                status: running
                dryRun: false
                params:
                  day: 20260105
                asOf: 5201
                started: 2026-01-05T22:00:00.000Z
                progress:
                  phase: reading
                  subject: postings
                  done: 40000
                  total: 1000000
                steps:
                  - name: posted
                    status: pending
        "204":
          description: The run and its results are gone
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/runs/{id}/cancel:
    post:
      operationId: cancelRun
      tags:
        - Jobs
      summary: Cancel a run
      description: "The reply comes when the run has ended. One that had committed has succeeded. Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The run's id
          schema:
            type: string
          example: 5f2b8c1de0a94377b6c1d2e3
      responses:
        "200":
          description: The run
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Run"
              example:
                id: 5f2b8c1de0a94377b6c1d2e3
                job: post
                user: admin
                status: running
                dryRun: false
                params:
                  day: 20260105
                asOf: 5201
                started: 2026-01-05T22:00:00.000Z
                progress:
                  phase: reading
                  subject: postings
                  done: 40000
                  total: 1000000
                steps:
                  - name: posted
                    status: pending
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/runs/{id}/steps/{step}:
    get:
      operationId: getStepRows
      tags:
        - Jobs
      summary: Read the rows that a step gave, in their order
      description: "They are kept for 24 hours from the end of the run. Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: The run's id
          schema:
            type: string
          example: 5f2b8c1de0a94377b6c1d2e3
        - name: step
          in: path
          required: true
          description: The step's name
          schema:
            type: string
          example: posted
        - name: format
          in: query
          required: false
          description: text and html are the printed report. Unless it is given, Accept decides, or else it is
            json
          schema:
            type: string
            enum:
              - json
              - ndjson
              - csv
              - parquet
              - text
              - html
      responses:
        "200":
          description: The rows
          content:
            application/json:
              schema:
                type: object
                properties:
                  columns:
                    type: array
                    items:
                      type: string
                  rows:
                    type: array
                    items:
                      type: array
                      items: {}
                    description: Numbers are written as in records
                required:
                  - columns
                  - rows
                additionalProperties: false
              example:
                columns:
                  - id
                  - balance
                rows:
                  - - 17
                    - "250.50"
            application/x-ndjson:
              schema:
                type: string
                format: binary
            text/csv; charset=utf-8:
              schema:
                type: string
                format: binary
            application/vnd.apache.parquet:
              schema:
                type: string
                format: binary
            text/plain; charset=utf-8:
              schema:
                type: string
                format: binary
            text/html; charset=utf-8:
              schema:
                type: string
                format: binary
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "404":
          $ref: "#/components/responses/Problem404"
        "409":
          $ref: "#/components/responses/Problem409"
        "410":
          $ref: "#/components/responses/Problem410"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/audit:
    get:
      operationId: listAudit
      tags:
        - Audit
      summary: Read the audit trail, oldest first
      description: "Role: admin."
      parameters:
        - name: file
          in: query
          required: false
          description: The file's name at the time
          schema:
            type: string
        - name: key
          in: query
          required: false
          schema:
            type: string
        - name: user
          in: query
          required: false
          schema:
            type: string
        - name: via
          in: query
          required: false
          description: The way in, such as rest, dap, cobol, compat, job or server
          schema:
            type: string
        - name: op
          in: query
          required: false
          schema:
            type: string
        - name: since
          in: query
          required: false
          description: Inclusive; a date is a day in UTC
          schema:
            anyOf:
              - type: string
                format: date-time
                pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
              - type: string
                format: date
                pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
        - name: until
          in: query
          required: false
          description: Inclusive
          schema:
            anyOf:
              - type: string
                format: date-time
                pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
              - type: string
                format: date
                pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: reverse
          in: query
          required: false
          schema:
            default: false
            type: boolean
        - name: limit
          in: query
          required: false
          description: The most items in a page, which also ends at 16 MiB
          schema:
            default: 100
            type: integer
            minimum: 1
            maximum: 1000
        - name: page
          in: query
          required: false
          description: The `next` of the page before
          schema:
            type: string
        - name: timeoutMs
          in: query
          required: false
          description: A time limit, after which the work is dropped and the reply is `query-timeout`
          schema:
            type: integer
            minimum: 1
            maximum: 86400000
      responses:
        "200":
          description: A page of entries
          content:
            application/json:
              schema:
                type: object
                properties:
                  entries:
                    type: array
                    items:
                      $ref: "#/components/schemas/AuditEntry"
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - entries
                  - next
                additionalProperties: false
              example:
                entries:
                  - seq: 2
                    time: 2026-03-01T09:30:00.000Z
                    user: admin
                    via: rest
                    op: insert
                    file: people
                    key: ADAMS
                    before: null
                    after:
                      key: ADAMS
                      data: "37"
                      etag: '"7a61b53701befdae"'
                next: null
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "410":
          $ref: "#/components/responses/Problem410"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/changes:
    get:
      operationId: followChanges
      tags:
        - Audit
      summary: Follow the audit trail as server-sent events
      description: "An event's id is its entry's `seq`, and its data the entry. The feed starts with the
        oldest entry unless told otherwise. Role: admin."
      parameters:
        - name: after
          in: query
          required: false
          description: The `seq` to start after, or `now`
          schema:
            type: string
        - name: file
          in: query
          required: false
          description: The file's name at the time
          schema:
            type: string
        - name: key
          in: query
          required: false
          schema:
            type: string
        - name: user
          in: query
          required: false
          schema:
            type: string
        - name: via
          in: query
          required: false
          description: The way in, such as rest, dap, cobol, compat, job or server
          schema:
            type: string
        - name: op
          in: query
          required: false
          schema:
            type: string
        - name: since
          in: query
          required: false
          description: Inclusive; a date is a day in UTC
          schema:
            anyOf:
              - type: string
                format: date-time
                pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
              - type: string
                format: date
                pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
        - name: until
          in: query
          required: false
          description: Inclusive
          schema:
            anyOf:
              - type: string
                format: date-time
                pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
              - type: string
                format: date
                pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
        - name: encoding
          in: query
          required: false
          description: How keys and data are written in the path, the query, the body and the reply; text
            unless given
          schema:
            type: string
            enum:
              - text
              - hex
              - base64
        - name: Last-Event-ID
          in: header
          description: The `seq` to resume after; it overrides `after`
          schema:
            type: string
      responses:
        "200":
          description: Events without end
          content:
            text/event-stream:
              schema:
                type: string
                format: binary
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "410":
          $ref: "#/components/responses/Problem410"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/shadow:
    get:
      operationId: getShadow
      tags:
        - Audit
      summary: Show the shadow's state and lag
      description: "Role: admin."
      responses:
        "200":
          description: The shadow's state
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ShadowStatus"
              example:
                state: ready
                journalSeq: 2
                appliedSeq: 2
                lag: 0
                loading: []
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/shadow/rebuild:
    post:
      operationId: rebuildShadow
      tags:
        - Audit
      summary: Rebuild the shadow from the images and the journal
      description: "Role: admin."
      parameters:
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "202":
          description: The rebuild has begun
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ShadowStatus"
              example:
                state: ready
                journalSeq: 2
                appliedSeq: 2
                lag: 0
                loading: []
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/terminals/{id}/screen:
    post:
      operationId: transmitScreen
      tags:
        - Command codes
      summary: Transmit a screen
      description: "Text gives text, unless Accept prefers application/json. With Content-Type:
        application/json, JSON gives JSON. The status is 200 whatever the verdict. The header
        Screen-Hint has the first hint, if there is one: the aligned line in quotes, and its number.
        Role: writer."
      parameters:
        - name: id
          in: path
          required: true
          description: Any id; a terminal need not be defined
          schema:
            type: string
          example: desk-1
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        description: A TSCHG, TSCLS or AM424 screen. Lines may be short or missing, and in lower case.
        content:
          text/plain:
            schema:
              type: string
          application/json:
            schema:
              type: object
              properties:
                screen:
                  type: array
                  items:
                    type: string
                  description: Up to 24 lines of up to 80 columns
              required:
                - screen
              additionalProperties: false
            example:
              screen:
                - TSCLS 000-10-0001 30201612
      responses:
        "200":
          description: "The screen as it comes back: 24 lines of 80 columns"
          headers:
            Screen-Verdict:
              description: accepted or refused
              schema:
                type: string
            Screen-Message:
              description: The id of the first message
              schema:
                type: string
          content:
            application/json:
              schema:
                type: object
                properties:
                  ok:
                    type: boolean
                  messages:
                    type: array
                    items:
                      $ref: "#/components/schemas/Notice"
                  entry:
                    description: The index of the entry or investor that is marked, from 0
                    type: integer
                  entryLine:
                    description: Its line
                    type: integer
                  hints:
                    description: Each line whose fields are out of their columns, as it should be
                    type: array
                    items:
                      type: object
                      properties:
                        line:
                          type: integer
                        aligned:
                          type: string
                      required:
                        - line
                        - aligned
                      additionalProperties: false
                  screen:
                    type: array
                    items:
                      type: string
                required:
                  - ok
                  - messages
                  - screen
                additionalProperties: false
              example:
                ok: true
                messages:
                  - id: tscls.request-completed
                    text: REQUEST COMPLETED
                    rule: The partner was closed.
                    section: IRM 2.2.7.2
                screen:
                  - "TSCLS 000-10-0001
                    30201612                                                      "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "REQUEST
                    COMPLETED                                                               "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
                  - "                                                                                \
                    "
            text/plain:
              schema:
                type: string
                format: binary
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/tschg:
    post:
      operationId: tschg
      tags:
        - Command codes
      summary: Send a TSCHG, with named fields
      description: "The rules are the screen's. A refusal is a 422 with the code command-refused, the
        messages, and the path of the field at fault. Of a batch it has entry, the index at which it
        stopped, and for AM424 stored, the indexes of the entries before it that were kept. Role:
        writer."
      parameters:
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                terminal:
                  default: api
                  description: Gives the date, the office and the counter
                  type: string
                  pattern: ^[A-Za-z0-9][A-Za-z0-9._@:-]{0,39}$
                definer:
                  description: T, or Z to zero the counter
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                type:
                  description: P for the partnership, I for one investor, M for one item of many investors
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                partnership:
                  $ref: "#/components/schemas/TypedModule"
                keyCase:
                  description: For item 05 of type I; S is the partnership itself
                  anyOf:
                    - $ref: "#/components/schemas/TypedModule"
                    - type: string
                      const: S
                partner:
                  description: For type I
                  $ref: "#/components/schemas/TypedModule"
                investors:
                  description: For type M
                  maxItems: 20
                  type: array
                  items:
                    $ref: "#/components/schemas/TypedModule"
                items:
                  description: Each value as on the screen, by its item's two digits; they are applied in rising order
                  type: object
                  propertyNames:
                    type: string
                    maxLength: 80
                    pattern: ^[ -~]*$
                  additionalProperties:
                    type: string
                    maxLength: 800
                    allOf:
                      - pattern: ^[ -~]*$
                      - pattern: ^[^,]*$
                verified:
                  description: Answers the verify-and-retransmit step beforehand
                  type: boolean
              additionalProperties: false
            example:
              type: I
              partnership:
                tin: 00-1000001
                mft: "06"
                taxPeriod: "201612"
              keyCase: S
              partner:
                tin: 000-10-0001
                mft: "30"
                taxPeriod: "201612"
              items:
                "05": 11111111$2500T3.5
                "06": ".25"
      responses:
        "200":
          description: It was accepted. Any warnings follow the first message
          content:
            application/json:
              schema:
                type: object
                properties:
                  ok:
                    type: boolean
                    const: true
                  messages:
                    type: array
                    items:
                      $ref: "#/components/schemas/Notice"
                  stored:
                    description: For AM424, the indexes of the entries that were stored
                    type: array
                    items:
                      type: integer
                required:
                  - ok
                  - messages
                additionalProperties: false
              example:
                ok: true
                messages:
                  - id: tschg.request-completed-updates-nnnn
                    text: REQUEST COMPLETED/UPDATES 0001
                    rule: All was stored.
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/tscls:
    post:
      operationId: tscls
      tags:
        - Command codes
      summary: Send a TSCLS or TSCLSE, with named fields
      description: "The rules are the screen's. A refusal is a 422 with the code command-refused, the
        messages, and the path of the field at fault. Of a batch it has entry, the index at which it
        stopped, and for AM424 stored, the indexes of the entries before it that were kept. Role:
        writer."
      parameters:
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                terminal:
                  default: api
                  description: Gives the date, the office and the counter
                  type: string
                  pattern: ^[A-Za-z0-9][A-Za-z0-9._@:-]{0,39}$
                definer:
                  description: T or S, which change nothing; or E for TSCLSE
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                partner:
                  $ref: "#/components/schemas/TypedModule"
              required:
                - partner
              additionalProperties: false
            example:
              partner:
                tin: 000-10-0002
                mft: "30"
                taxPeriod: "201612"
      responses:
        "200":
          description: It was accepted. Any warnings follow the first message
          content:
            application/json:
              schema:
                type: object
                properties:
                  ok:
                    type: boolean
                    const: true
                  messages:
                    type: array
                    items:
                      $ref: "#/components/schemas/Notice"
                  stored:
                    description: For AM424, the indexes of the entries that were stored
                    type: array
                    items:
                      type: integer
                required:
                  - ok
                  - messages
                additionalProperties: false
              example:
                ok: true
                messages:
                  - id: tscls.request-completed
                    text: REQUEST COMPLETED
                    rule: The partner was closed.
                    section: IRM 2.2.7.2
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/am424:
    post:
      operationId: am424
      tags:
        - Command codes
      summary: Send an AM424 of any modifier, with named fields
      description: "The rules are the screen's. A refusal is a 422 with the code command-refused, the
        messages, and the path of the field at fault. Of a batch it has entry, the index at which it
        stopped, and for AM424 stored, the indexes of the entries before it that were kept. Role:
        writer."
      parameters:
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                terminal:
                  default: api
                  description: Gives the date, the office and the counter
                  type: string
                  pattern: ^[A-Za-z0-9][A-Za-z0-9._@:-]{0,39}$
                definer:
                  description: A for Appeals, D to delete, M for a TC 421 alone, Z to zero the counter
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                source:
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                pbc:
                  description: Primary business code
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                sbc:
                  description: Secondary business code
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                egc:
                  description: Employee group code
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                mft:
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                status:
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                returnRequest:
                  description: 1 for no return; 3 for no return, charge-out or labels
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                projectCode:
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                agingReason:
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                planType:
                  description: For MFT 74
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                pushCode:
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                statuteDay:
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                flowthrough:
                  description: 1 or blank
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                trackingCode:
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                informantsClaim:
                  description: 1 or blank
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                specialDefiner:
                  description: TE/GE special definer code
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                vcap:
                  description: 1 or blank
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                lcc:
                  description: M, O or H
                  type: string
                  maxLength: 80
                  pattern: ^[ -~]*$
                entries:
                  maxItems: 11
                  type: array
                  items:
                    type: object
                    properties:
                      tin:
                        description: Edited, with its file source; or R for the TIN and name control before
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      nameControl:
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      checkDigits:
                        description: Two letters, in place of nameControl
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      taxPeriod:
                        description: YYYYMM
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      activityCode:
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      claimAmount:
                        description: Whole dollars
                        anyOf:
                          - type: integer
                          - type: string
                            maxLength: 80
                            pattern: ^[ -~]*$
                      planNumber:
                        description: The plan number of MFT 74, or the plan report number of MFT 46, 76 and 84-86
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      caseGrade:
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      xrefTin:
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      pod:
                        description: Post of duty
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      tefraCode:
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      technicalServices:
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      tdc:
                        description: Taxpayer digital communication code
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      appealsCode:
                        description: For AM424A
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      disposalCode:
                        description: For AM424D and AM424M
                        type: string
                        maxLength: 80
                        pattern: ^[ -~]*$
                      mark:
                        description: "As in columns 79-80: OK and DR pass the entry over, and AA insists on its name
                          control"
                        type: string
                        enum:
                          - OK
                          - DR
                          - AA
                    additionalProperties: false
              additionalProperties: false
            example:
              source: "64"
              pbc: "295"
              sbc: "00000"
              egc: "5400"
              mft: "30"
              status: "12"
              entries:
                - tin: 000-10-0001
                  nameControl: ADAM
                  taxPeriod: "201612"
                  activityCode: "272"
      responses:
        "200":
          description: It was accepted. Any warnings follow the first message
          content:
            application/json:
              schema:
                type: object
                properties:
                  ok:
                    type: boolean
                    const: true
                  messages:
                    type: array
                    items:
                      $ref: "#/components/schemas/Notice"
                  stored:
                    description: For AM424, the indexes of the entries that were stored
                    type: array
                    items:
                      type: integer
                required:
                  - ok
                  - messages
                additionalProperties: false
              example:
                ok: true
                messages:
                  - id: am424.request-completed-updates-nnnn
                    text: REQUEST COMPLETED/UPDATES 0001
                    rule: All was stored.
                stored:
                  - 0
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/messages:
    get:
      operationId: listMessages
      tags:
        - Command codes
      summary: List the manuals' error tables, with the rule behind each message
      description: "Role: reader."
      responses:
        "200":
          description: Every message, by command and text
          content:
            application/json:
              schema:
                type: object
                properties:
                  messages:
                    type: array
                    items:
                      $ref: "#/components/schemas/Message"
                required:
                  - messages
                additionalProperties: false
              example:
                messages:
                  - id: tschg.bad-name-format
                    command: TSCHG
                    text: BAD NAME FORMAT
                    status: enforced
                    when: For MFT 05, 20, 21, 30, 52 and 53, item 01 needs a semicolon after the last name, which has at
                      most one blank, before its suffix.
                    section: IRM 2.2.3.2
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/compat/messages/{id}:
    get:
      operationId: getMessage
      tags:
        - Command codes
      summary: Look a message up
      description: "Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: As a reply gives it
          schema:
            type: string
          example: tschg.control-mft-tax-period-inconsistent
      responses:
        "200":
          description: The message, with its rule
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Message"
              example:
                id: tschg.control-mft-tax-period-inconsistent
                command: TSCHG
                text: CONTROL MFT/TAX PERIOD INCONSISTENT
                status: enforced
                when: The partnership's period ends in a month that the table mft-months does not give its MFT.
                section: IRM 2.2.3.2
                tables:
                  - mft-months
                waitsFor:
                  - mft-months
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/compat/replay:
    post:
      operationId: replayTranscript
      tags:
        - Command codes
      summary: Replay a transcript, in a private state that is then thrown away
      description: "It neither reads nor changes the server's files, and is not audited. The status is 200
        whatever differs. A replay may take 60 seconds. Role: reader."
      parameters:
        - name: format
          in: query
          required: false
          description: text is what ksam replay prints, and transcript is the body with the new replies
          schema:
            default: json
            type: string
            enum:
              - json
              - text
              - junit
              - transcript
        - name: name
          in: query
          required: false
          description: What text and junit call it
          schema:
            default: transcript
            type: string
            maxLength: 200
        - name: state
          in: query
          required: false
          description: Adds the state at the end to the JSON
          schema:
            default: false
            type: boolean
      requestBody:
        description: A transcript of up to 4194304 bytes
        required: true
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
      responses:
        "200":
          description: What differed
          headers:
            Replay-Verdict:
              description: same or different
              schema:
                type: string
          content:
            application/json:
              schema:
                type: object
                properties:
                  ok:
                    type: boolean
                    description: Whether every reply was as expected
                  screens:
                    type: integer
                  differences:
                    type: array
                    items:
                      type: object
                      properties:
                        screen:
                          type: integer
                          description: The index of its screen among the replies
                        fileLine:
                          type: integer
                          description: The line of the transcript that says what was expected
                        line:
                          description: The line of the reply; absent if the verdict differs
                          type: integer
                        column:
                          description: The first column that differs
                          type: integer
                        expected:
                          type: string
                        actual:
                          type: string
                      required:
                        - screen
                        - fileLine
                        - expected
                        - actual
                      additionalProperties: false
                  replies:
                    type: array
                    items:
                      type: object
                      properties:
                        ok:
                          type: boolean
                        messages:
                          type: array
                          items:
                            $ref: "#/components/schemas/Notice"
                        entry:
                          description: The index of the entry or investor that is marked, from 0
                          type: integer
                        entryLine:
                          description: Its line
                          type: integer
                        hints:
                          description: Each line whose fields are out of their columns, as it should be
                          type: array
                          items:
                            type: object
                            properties:
                              line:
                                type: integer
                              aligned:
                                type: string
                            required:
                              - line
                              - aligned
                            additionalProperties: false
                        screen:
                          type: array
                          items:
                            type: string
                      required:
                        - ok
                        - messages
                        - screen
                      additionalProperties: false
                    description: To each screen, without trailing blanks
                  state:
                    $ref: "#/components/schemas/State"
                required:
                  - ok
                  - screens
                  - differences
                  - replies
                additionalProperties: false
              example:
                ok: false
                screens: 1
                differences:
                  - screen: 0
                    fileLine: 4
                    expected: refused
                    actual: accepted
                replies:
                  - ok: true
                    messages: []
                    screen:
                      - AM424Z
            text/plain:
              schema:
                type: string
                format: binary
            application/xml:
              schema:
                type: string
                format: binary
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/terminals/{id}/transcript:
    get:
      operationId: getTranscript
      tags:
        - Command codes
      summary: Download a terminal's sitting, as a transcript that replays to the same replies
      description: "A sitting starts when the state is reset or the terminal deleted. A writer gets its
        own screens, and an admin those of all users. Role: writer."
      parameters:
        - name: id
          in: path
          required: true
          description: Any id; a terminal need not be defined
          schema:
            type: string
          example: desk-1
        - name: last
          in: query
          required: false
          description: How many of the latest screens to give
          schema:
            default: 1000
            type: integer
            minimum: 1
            maximum: 1000
      responses:
        "200":
          description: The transcript
          content:
            text/plain:
              schema:
                type: string
                format: binary
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "422":
          $ref: "#/components/responses/Problem422"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/terminals/{id}:
    put:
      operationId: putTerminal
      tags:
        - Command codes
      summary: Define a terminal, which keeps its counters
      description: "Role: admin."
      parameters:
        - name: id
          in: path
          required: true
          description: Any id; a terminal need not be defined
          schema:
            type: string
          example: desk-1
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                type:
                  default: service-center
                  type: string
                  enum:
                    - service-center
                    - area-office
                campus:
                  description: Its service center; TSCLSE needs BSC or OSC
                  type: string
                  pattern: ^[A-Za-z0-9]{1,8}$
                pbcs:
                  description: The PBCs that it serves; all unless given
                  maxItems: 100
                  type: array
                  items:
                    type: string
                    pattern: ^\d{3}$
                date:
                  description: Fixes its today; the server's date unless given
                  type: string
                  format: date
              additionalProperties: false
            example:
              type: service-center
              campus: OSC
              pbcs:
                - "295"
              date: 2020-01-06
      responses:
        "200":
          description: The terminal, with its update counters
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Terminal"
              example:
                id: desk-1
                type: service-center
                campus: OSC
                pbcs:
                  - "295"
                date: 2020-01-06
                counters:
                  tschg: 0
                  am424: 3
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    get:
      operationId: getTerminal
      tags:
        - Command codes
      summary: Read a terminal
      description: "One that is not defined is a service center that serves every PBC, today. Role: reader."
      parameters:
        - name: id
          in: path
          required: true
          description: Any id; a terminal need not be defined
          schema:
            type: string
          example: desk-1
      responses:
        "200":
          description: The terminal, with its update counters
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Terminal"
              example:
                id: desk-1
                type: service-center
                campus: OSC
                pbcs:
                  - "295"
                date: 2020-01-06
                counters:
                  tschg: 0
                  am424: 3
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    patch:
      operationId: patchTerminal
      tags:
        - Command codes
      summary: Change a terminal's date or other settings, and keep the rest
      description: "A property that is null is removed. Role: admin."
      parameters:
        - name: id
          in: path
          required: true
          description: Any id; a terminal need not be defined
          schema:
            type: string
          example: desk-1
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                type:
                  anyOf:
                    - type: string
                      enum:
                        - service-center
                        - area-office
                    - type: "null"
                campus:
                  anyOf:
                    - type: string
                      pattern: ^[A-Za-z0-9]{1,8}$
                    - type: "null"
                pbcs:
                  anyOf:
                    - maxItems: 100
                      type: array
                      items:
                        type: string
                        pattern: ^\d{3}$
                    - type: "null"
                date:
                  anyOf:
                    - type: string
                      format: date
                    - type: "null"
              additionalProperties: false
            example:
              date: 2020-01-21
      responses:
        "200":
          description: The terminal, with its update counters
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Terminal"
              example:
                id: desk-1
                type: service-center
                campus: OSC
                pbcs:
                  - "295"
                date: 2020-01-06
                counters:
                  tschg: 0
                  am424: 3
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    delete:
      operationId: deleteTerminal
      tags:
        - Command codes
      summary: Delete a terminal, with its counters
      description: "Its next screen starts a new sitting. Role: admin."
      parameters:
        - name: id
          in: path
          required: true
          description: Any id; a terminal need not be defined
          schema:
            type: string
          example: desk-1
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: It is as if it had never been used
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/scenario:
    get:
      operationId: getScenario
      tags:
        - Command codes
      summary: Read the whole state, as a scenario that puts it back
      description: "A state of over 4 MiB comes in pages, to be posted in their order. Role: reader."
      parameters:
        - name: page
          in: query
          required: false
          description: The `next` of the page before
          schema:
            type: string
            pattern: ^(\d{1,2})-((?:[0-9a-f]{2}){0,64})$
      responses:
        "200":
          description: A body for POST /v1/compat/scenario
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/State"
              example:
                reset: all
                partnerships:
                  - tin: 00-1000001
                    mft: "06"
                    taxPeriod: "201612"
                partners:
                  - tin: 000-10-0001
                    mft: "30"
                    taxPeriod: "201612"
                    pbc: "295"
                linkages:
                  - partner:
                      tin: 000-10-0001
                      mft: "30"
                      taxPeriod: "201612"
                    partnership:
                      tin: 00-1000001
                      mft: "06"
                      taxPeriod: "201612"
                masterFile:
                  - tin: 000-10-0001
                    mft: "30"
                    taxPeriod: "201612"
                    nameControl: ADAM
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    post:
      operationId: loadScenario
      tags:
        - Command codes
      summary: Add or replace the records that the commands work on, all or none
      description: "Role: admin."
      parameters:
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                reset:
                  description: true first removes all records and counters; "all" also terminals and tables
                  anyOf:
                    - type: boolean
                    - type: string
                      const: all
                date:
                  description: The scenario's today, for loadedOn and createdOn; the server's date unless given
                  type: string
                  format: date
                tables:
                  description: Each replaces the table of its name
                  type: object
                  properties:
                    activity-egcs:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^\d\d\d$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    activity-mfts:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^\d\d\d$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    aims-mfts:
                      type: object
                      properties:
                        entries:
                          type: array
                          items:
                            type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    campus-pbcs:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^[A-Za-z0-9]{1,8}$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    claim-sources:
                      type: object
                      properties:
                        entries:
                          type: array
                          items:
                            type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    flowthrough-mfts:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^\d\d\d$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    item-mfts:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^\d\d$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    mft-months:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^\d\d$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    new-plan-push-codes:
                      type: object
                      properties:
                        entries:
                          type: array
                          items:
                            type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    no-claim-sources:
                      type: object
                      properties:
                        entries:
                          type: array
                          items:
                            type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    non-taxable-activities:
                      type: object
                      properties:
                        entries:
                          type: array
                          items:
                            type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    pbc-egcs:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^\d\d\d$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    pbc-sbcs:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^\d\d\d$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    promoter-suffixes:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^\d$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    state-zips:
                      type: object
                      properties:
                        entries:
                          type: object
                          propertyNames:
                            type: string
                            pattern: ^[A-Za-z][A-Za-z]$
                          additionalProperties:
                            minItems: 1
                            type: array
                            items:
                              type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    statute-ee-push-codes:
                      type: object
                      properties:
                        entries:
                          type: array
                          items:
                            type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                    tmp-items:
                      type: object
                      properties:
                        entries:
                          type: array
                          items:
                            type: string
                        madeUp:
                          description: Its codes are made up, and not the IRS's
                          type: boolean
                        complete:
                          description: It has every valid key, so that a key which it lacks is refused
                          type: boolean
                      required:
                        - entries
                      additionalProperties: false
                  additionalProperties: false
                terminals:
                  type: array
                  items:
                    type: object
                    properties:
                      id:
                        type: string
                        pattern: ^[A-Za-z0-9][A-Za-z0-9._@:-]{0,39}$
                      type:
                        default: service-center
                        type: string
                        enum:
                          - service-center
                          - area-office
                      campus:
                        description: Its service center; TSCLSE needs BSC or OSC
                        type: string
                        pattern: ^[A-Za-z0-9]{1,8}$
                      pbcs:
                        description: The PBCs that it serves; all unless given
                        maxItems: 100
                        type: array
                        items:
                          type: string
                          pattern: ^\d{3}$
                      date:
                        description: Fixes its today; the server's date unless given
                        type: string
                        format: date
                    required:
                      - id
                    additionalProperties: false
                counters:
                  description: The terminals' update counters
                  type: array
                  items:
                    type: object
                    properties:
                      id:
                        type: string
                        pattern: ^[A-Za-z0-9][A-Za-z0-9._@:-]{0,39}$
                      tschg:
                        type: integer
                        minimum: 0
                        maximum: 9999
                      am424:
                        type: integer
                        minimum: 0
                        maximum: 9999
                    required:
                      - id
                    additionalProperties: false
                partnerships:
                  description: tefra is true unless given
                  type: array
                  items:
                    type: object
                    properties:
                      tin:
                        type: string
                      mft:
                        type: string
                        pattern: ^\d{2}$
                      taxPeriod:
                        type: string
                      newTin:
                        type: string
                      tefra:
                        type: boolean
                      specialMessage:
                        type: string
                        maxLength: 70
                        pattern: ^[ -~]*$
                      adjustmentAmount:
                        type: integer
                        minimum: -999999999999
                        maximum: 999999999999
                      adjustmentNoChange:
                        type: boolean
                      promoterNumber:
                        type: string
                        maxLength: 6
                        pattern: ^[ -~]*$
                      dropDate:
                        type: string
                        format: date
                      purgeDate:
                        type: string
                        format: date
                      day120Date:
                        type: string
                        format: date
                      penaltyCode:
                        type: string
                        enum:
                          - P
                          - A
                          - X
                      dbaName:
                        type: string
                        maxLength: 35
                        pattern: ^[ -~]*$
                      day60Date:
                        type: string
                        format: date
                      assessmentAmount:
                        type: integer
                        minimum: -999999999999
                        maximum: 999999999999
                      tmpName:
                        type: string
                        maxLength: 35
                        pattern: ^[ -~]*$
                      tmpSecondName:
                        type: string
                        maxLength: 35
                        pattern: ^[ -~]*$
                      tmpStreet:
                        type: string
                        maxLength: 35
                        pattern: ^[ -~]*$
                      tmpCityStateZip:
                        type: string
                        maxLength: 38
                        pattern: ^[ -~]*$
                      docketNumber:
                        type: string
                        maxLength: 9
                        pattern: ^[ -~]*$
                      ctf:
                        type: string
                        enum:
                          - B
                          - O
                      secondName:
                        type: string
                        maxLength: 35
                        pattern: ^[ -~]*$
                      street:
                        type: string
                        maxLength: 35
                        pattern: ^[ -~]*$
                      cityStateZip:
                        type: string
                        maxLength: 38
                        pattern: ^[ -~]*$
                    required:
                      - tin
                      - mft
                      - taxPeriod
                    additionalProperties: false
                partners:
                  description: tefra is true unless given
                  type: array
                  items:
                    type: object
                    properties:
                      tin:
                        type: string
                      mft:
                        type: string
                        pattern: ^\d{2}$
                      taxPeriod:
                        type: string
                      newTin:
                        type: string
                      tefra:
                        type: boolean
                      pbc:
                        type: string
                        pattern: ^(\d{3})?$
                      appeals:
                        type: boolean
                      closed:
                        type: boolean
                      k1Name:
                        type: string
                        maxLength: 35
                        pattern: ^[ -~]*$
                      k1Street:
                        type: string
                        maxLength: 35
                        pattern: ^[ -~]*$
                      k1CityStateZip:
                        type: string
                        maxLength: 38
                        pattern: ^[ -~]*$
                      k1AdditionalAddress:
                        type: string
                        maxLength: 35
                        pattern: ^[ -~]*$
                      specialMessage:
                        type: string
                        maxLength: 70
                        pattern: ^[ -~]*$
                      dropDate:
                        type: string
                        format: date
                      purgeDate:
                        type: string
                        format: date
                      bankruptcyDate:
                        type: string
                        format: date
                      bankruptcy:
                        type: boolean
                      ctf:
                        type: string
                        enum:
                          - B
                          - O
                      tier:
                        type: boolean
                    required:
                      - tin
                      - mft
                      - taxPeriod
                    additionalProperties: false
                linkages:
                  description: Unless given, keyCase is the partnership and loadedOn today
                  type: array
                  items:
                    type: object
                    properties:
                      partner:
                        type: object
                        properties:
                          tin:
                            type: string
                          mft:
                            type: string
                            pattern: ^\d{2}$
                          taxPeriod:
                            type: string
                        required:
                          - tin
                          - mft
                          - taxPeriod
                        additionalProperties: false
                      partnership:
                        type: object
                        properties:
                          tin:
                            type: string
                          mft:
                            type: string
                            pattern: ^\d{2}$
                          taxPeriod:
                            type: string
                        required:
                          - tin
                          - mft
                          - taxPeriod
                        additionalProperties: false
                      keyCase:
                        type: object
                        properties:
                          tin:
                            type: string
                          mft:
                            type: string
                            pattern: ^\d{2}$
                          taxPeriod:
                            type: string
                        required:
                          - tin
                          - mft
                          - taxPeriod
                        additionalProperties: false
                      loadedOn:
                        type: string
                        format: date
                      deleted:
                        type: boolean
                      closed:
                        type: boolean
                      oneYearDate:
                        type: string
                      oneYearKeyCase:
                        type: object
                        properties:
                          tin:
                            type: string
                          mft:
                            type: string
                            pattern: ^\d{2}$
                          taxPeriod:
                            type: string
                        required:
                          - tin
                          - mft
                          - taxPeriod
                        additionalProperties: false
                      closingCode:
                        type: string
                        enum:
                          - S
                          - D
                          - B
                          - C
                          - J
                          - N
                          - A
                          - O
                      penalty:
                        type: boolean
                      assessmentAmount:
                        type: integer
                        minimum: -999999999999
                        maximum: 999999999999
                      assessmentCode:
                        type: string
                        enum:
                          - NC
                          - CNC
                          - TIER
                      assessmentTime:
                        type: string
                        pattern: ^\d{0,3}\.\d$
                      lossPercentage:
                        type: string
                        maxLength: 6
                        pattern: ^[ -~]*$
                      settlementDate:
                        type: string
                        format: date
                      reportPackage:
                        type: string
                        enum:
                          - A
                          - B
                          - C
                          - M
                          - R
                          - S
                          - Y
                      packageReceivedDate:
                        type: string
                        format: date
                    required:
                      - partner
                      - partnership
                    additionalProperties: false
                masterFile:
                  description: tc150Posted is true unless given
                  type: array
                  items:
                    type: object
                    properties:
                      tin:
                        type: string
                      mft:
                        type: string
                        pattern: ^\d{2}$
                      taxPeriod:
                        type: string
                      planNumber:
                        type: string
                        pattern: ^(\d{3})?$
                      nameControl:
                        type: string
                        maxLength: 4
                        pattern: ^[ -~]*$
                      checkDigits:
                        type: string
                        maxLength: 2
                        pattern: ^[ -~]*$
                      tc150Posted:
                        type: boolean
                      nameLineYear:
                        type: string
                        pattern: ^\d{4}$
                      onRetention:
                        type: boolean
                    required:
                      - tin
                      - mft
                      - taxPeriod
                    additionalProperties: false
                aims:
                  description: Unless given, kind is full, createdOn today, and only an F1 record pcsControlled
                  type: array
                  items:
                    type: object
                    properties:
                      tin:
                        type: string
                      mft:
                        type: string
                        pattern: ^\d{2}$
                      taxPeriod:
                        type: string
                      planNumber:
                        type: string
                        pattern: ^(\d{3})?$
                      kind:
                        type: string
                        enum:
                          - "424"
                          - full
                          - F1
                      newTin:
                        type: string
                      nameControl:
                        type: string
                        maxLength: 4
                        pattern: ^[ -~]*$
                      checkDigits:
                        type: string
                        maxLength: 2
                        pattern: ^[ -~]*$
                      source:
                        type: string
                        pattern: ^(\d{2})?$
                      pbc:
                        type: string
                        pattern: ^(\d{3})?$
                      sbc:
                        type: string
                        pattern: ^(\d{5})?$
                      egc:
                        type: string
                        pattern: ^(\d{4})?$
                      status:
                        type: string
                        pattern: ^(\d{2})?$
                      campus:
                        type: string
                        pattern: ^[A-Za-z0-9]{1,8}$
                      createdOn:
                        type: string
                        format: date
                      statusDate:
                        type: string
                        format: date
                      closedOn:
                        type: string
                        format: date
                      picfCode:
                        type: string
                        enum:
                          - "0"
                          - "1"
                          - "2"
                      informationReport:
                        type: boolean
                      appealsCode:
                        type: string
                        pattern: ^(\d{3})?$
                      returnRequest:
                        type: string
                        maxLength: 1
                        pattern: ^[ -~]*$
                      projectCode:
                        type: string
                        pattern: ^(\d{4})?$
                      agingReason:
                        type: string
                        pattern: ^(\d{3})?$
                      pushCode:
                        type: string
                        pattern: ^(\d{3})?$
                      statuteDay:
                        type: string
                        maxLength: 2
                        pattern: ^[ -~]*$
                      flowthrough:
                        type: string
                        maxLength: 1
                        pattern: ^[ -~]*$
                      trackingCode:
                        type: string
                        pattern: ^(\d{4})?$
                      informantsClaim:
                        type: string
                        maxLength: 1
                        pattern: ^[ -~]*$
                      specialDefiner:
                        type: string
                        pattern: ^(\d{4})?$
                      vcap:
                        type: string
                        maxLength: 1
                        pattern: ^[ -~]*$
                      lcc:
                        type: string
                        maxLength: 1
                        pattern: ^[ -~]*$
                      planType:
                        type: string
                        maxLength: 1
                        pattern: ^[ -~]*$
                      activityCode:
                        type: string
                        pattern: ^(\d{3})?$
                      claimAmount:
                        type: integer
                        minimum: 0
                        maximum: 999999999
                      caseGrade:
                        type: string
                        maxLength: 4
                        pattern: ^[ -~]*$
                      xrefTin:
                        type: string
                      pod:
                        type: string
                        pattern: ^(\d{3})?$
                      tefraCode:
                        type: string
                        maxLength: 1
                        pattern: ^[ -~]*$
                      technicalServices:
                        type: string
                        pattern: ^(\d{3})?$
                      tdc:
                        type: string
                        pattern: ^(\d{3})?$
                      pcsControlled:
                        type: boolean
                    required:
                      - tin
                      - mft
                      - taxPeriod
                    additionalProperties: false
                gendata:
                  description: Outgoing records that wait for the end of day
                  type: array
                  items:
                    type: object
                    properties:
                      tin:
                        type: string
                      mft:
                        type: string
                        pattern: ^\d{2}$
                      taxPeriod:
                        type: string
                      sequence:
                        type: integer
                        minimum: 0
                        maximum: 999999
                      type:
                        type: string
                        enum:
                          - TSCLS-REC
                      date:
                        type: string
                        format: date
                      definer:
                        type: string
                        maxLength: 1
                        pattern: ^[ -~]*$
                      pbc:
                        type: string
                        pattern: ^(\d{3})?$
                    required:
                      - tin
                      - mft
                      - taxPeriod
                      - sequence
                      - type
                      - date
                    additionalProperties: false
                transactions:
                  description: Outgoing records, likewise
                  type: array
                  items:
                    type: object
                    properties:
                      tin:
                        type: string
                      mft:
                        type: string
                        pattern: ^\d{2}$
                      taxPeriod:
                        type: string
                      sequence:
                        type: integer
                        minimum: 0
                        maximum: 999999
                      type:
                        type: string
                        enum:
                          - TC424
                          - TC421
                          - TC420
                          - DELETE
                      recordCode:
                        type: string
                        maxLength: 2
                        pattern: ^[ -~]*$
                      masterFile:
                        type: string
                        maxLength: 4
                        pattern: ^[ -~]*$
                      planNumber:
                        type: string
                        pattern: ^(\d{3})?$
                      nameControl:
                        type: string
                        maxLength: 4
                        pattern: ^[ -~]*$
                      date:
                        type: string
                        format: date
                      source:
                        type: string
                        pattern: ^(\d{2})?$
                      pbc:
                        type: string
                        pattern: ^(\d{3})?$
                      sbc:
                        type: string
                        pattern: ^(\d{5})?$
                      egc:
                        type: string
                        pattern: ^(\d{4})?$
                      returnRequest:
                        type: string
                        maxLength: 1
                        pattern: ^[ -~]*$
                      projectCode:
                        type: string
                        pattern: ^(\d{4})?$
                      pushCode:
                        type: string
                        pattern: ^(\d{3})?$
                      disposalCode:
                        type: string
                        pattern: ^(\d{2})?$
                    required:
                      - tin
                      - mft
                      - taxPeriod
                      - sequence
                      - type
                      - date
                    additionalProperties: false
                sameDayDeletes:
                  description: Each campus's count for the day
                  type: array
                  items:
                    type: object
                    properties:
                      date:
                        type: string
                        format: date
                      campus:
                        type: string
                        pattern: ^[A-Za-z0-9]{1,8}$
                      deletes:
                        type: integer
                        minimum: 0
                        maximum: 9999
                    required:
                      - date
                      - deletes
                    additionalProperties: false
                next:
                  description: In a reply, the page that follows. It is not loaded
                  type: string
              additionalProperties: false
            example:
              date: 2020-01-06
              partnerships:
                - tin: 00-1000001
                  mft: "06"
                  taxPeriod: "201612"
              partners:
                - tin: 000-10-0001
                  mft: "30"
                  taxPeriod: "201612"
                  pbc: "295"
              linkages:
                - partner:
                    tin: 000-10-0001
                    mft: "30"
                    taxPeriod: "201612"
                  partnership:
                    tin: 00-1000001
                    mft: "06"
                    taxPeriod: "201612"
              masterFile:
                - tin: 000-10-0001
                  mft: "30"
                  taxPeriod: "201612"
                  nameControl: ADAM
      responses:
        "200":
          description: How many records each list held
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ScenarioCounts"
              example:
                partnerships: 1
                partners: 1
                linkages: 1
                masterFile: 1
                aims: 0
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/reset:
    post:
      operationId: resetCommandCodes
      tags:
        - Command codes
      summary: Remove all records, counters, terminals and tables
      description: "Role: admin."
      parameters:
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: Only the audit trail is left
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/accounts/{tin}:
    get:
      operationId: getAccount
      tags:
        - Command codes
      summary: Read all that is stored under a TIN
      description: "Role: reader."
      parameters:
        - name: tin
          in: path
          required: true
          description: Edited, with its file source
          schema:
            type: string
          example: 000-10-0001
      responses:
        "200":
          description: Its records, its linkages from either end, and its outgoing records
          content:
            application/json:
              schema:
                type: object
                properties:
                  tin:
                    type: string
                  partnerships:
                    type: array
                    items:
                      type: object
                      properties: {}
                      additionalProperties: {}
                    description: With the properties of a scenario; blank fields are left out
                  partners:
                    type: array
                    items:
                      type: object
                      properties: {}
                      additionalProperties: {}
                    description: With the properties of a scenario; blank fields are left out
                  linkages:
                    type: array
                    items:
                      type: object
                      properties: {}
                      additionalProperties: {}
                    description: With the properties of a scenario; blank fields are left out
                  masterFile:
                    type: array
                    items:
                      type: object
                      properties: {}
                      additionalProperties: {}
                    description: With the properties of a scenario; blank fields are left out
                  aims:
                    type: array
                    items:
                      type: object
                      properties: {}
                      additionalProperties: {}
                    description: With the properties of a scenario; blank fields are left out
                  gendata:
                    type: array
                    items:
                      $ref: "#/components/schemas/OutgoingRecord"
                  transactions:
                    type: array
                    items:
                      $ref: "#/components/schemas/OutgoingRecord"
                required:
                  - tin
                  - partnerships
                  - partners
                  - linkages
                  - masterFile
                  - aims
                  - gendata
                  - transactions
                additionalProperties: false
              example:
                tin: 000-10-0001
                partnerships: []
                partners:
                  - tin: 000-10-0001
                    mft: "30"
                    taxPeriod: "201612"
                    tefra: true
                    closed: false
                linkages:
                  - partner:
                      tin: 000-10-0001
                      mft: "30"
                      taxPeriod: "201612"
                    partnership:
                      tin: 00-1000001
                      mft: "06"
                      taxPeriod: "201612"
                    closed: true
                    oneYearDate: "11111111"
                    assessmentAmount: 2500
                masterFile:
                  - tin: 000-10-0001
                    mft: "30"
                    taxPeriod: "201612"
                    nameControl: ADAM
                    tc150Posted: true
                aims:
                  - tin: 000-10-0001
                    mft: "30"
                    taxPeriod: "201612"
                    kind: "424"
                    source: "64"
                    picfCode: "0"
                gendata: []
                transactions:
                  - tin: 000-10-0001
                    mft: "30"
                    taxPeriod: "201612"
                    sequence: 1
                    type: TC424
                    recordCode: FA
                    masterFile: IMF
                    date: 2020-01-06
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/compat/end-of-day:
    post:
      operationId: runEndOfDay
      tags:
        - Command codes
      summary: Run the end of day
      description: "Drops deleted linkages, replaces each 424 record whose TC 150 has posted by a full
        one, and hands the outgoing records over: they are in the reply, up to 10000 of each file,
        and leave their files. Role: admin."
      parameters:
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                date:
                  description: The cycle's date. With it, information reports older than 26 months are dropped
                  type: string
                  format: date
              additionalProperties: false
            example: {}
      responses:
        "200":
          description: What the cycle did
          content:
            application/json:
              schema:
                type: object
                properties:
                  droppedLinkages:
                    type: integer
                  madeFull:
                    type: integer
                  expiredReports:
                    type: integer
                  remaining:
                    type: integer
                    description: Outgoing records that are left for the next cycle
                  gendata:
                    type: array
                    items:
                      $ref: "#/components/schemas/OutgoingRecord"
                  transactions:
                    type: array
                    items:
                      $ref: "#/components/schemas/OutgoingRecord"
                required:
                  - droppedLinkages
                  - madeFull
                  - expiredReports
                  - remaining
                  - gendata
                  - transactions
                additionalProperties: false
              example:
                droppedLinkages: 0
                madeFull: 0
                expiredReports: 0
                remaining: 0
                gendata: []
                transactions:
                  - tin: 000-10-0001
                    mft: "30"
                    taxPeriod: "201612"
                    sequence: 1
                    type: TC424
                    recordCode: FA
                    masterFile: IMF
                    date: 2020-01-06
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/demo:
    post:
      operationId: loadDemo
      tags:
        - Command codes
      summary: Load a made-up case and a small copybook file
      description: "A second call puts the case back as it was at first, and leaves the file as it is.
        Role: admin."
      parameters:
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "200":
          description: The file's name, and the case's size
          content:
            application/json:
              schema:
                type: object
                properties:
                  file:
                    type: string
                  loaded:
                    $ref: "#/components/schemas/ScenarioCounts"
                required:
                  - file
                  - loaded
                additionalProperties: false
              example:
                file: demo.customers
                loaded:
                  partnerships: 1
                  partners: 1
                  linkages: 1
                  masterFile: 1
                  aims: 0
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/examples:
    get:
      operationId: listExamples
      tags:
        - Command codes
      summary: List screens to try on the made-up case
      description: "Role: reader."
      responses:
        "200":
          description: Screens for every command, some of which are refused
          content:
            application/json:
              schema:
                type: object
                properties:
                  examples:
                    type: array
                    items:
                      type: object
                      properties:
                        title:
                          type: string
                        ok:
                          type: boolean
                          description: Whether it is accepted
                        screen:
                          type: array
                          items:
                            type: string
                      required:
                        - title
                        - ok
                        - screen
                      additionalProperties: false
                required:
                  - examples
                additionalProperties: false
              example:
                examples:
                  - title: "AM424: open two years on AIMS for the investor Adams"
                    ok: true
                    screen:
                      - AM424 64 295 00000 5400 30 12
                      - 000-10-0001  ADAM 201612 272
                      - R                 201712 272
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/compat/tables:
    get:
      operationId: listTables
      tags:
        - Command codes
      summary: List the code tables that can be loaded
      description: "Role: reader."
      responses:
        "200":
          description: All of them
          content:
            application/json:
              schema:
                type: object
                properties:
                  tables:
                    type: array
                    items:
                      $ref: "#/components/schemas/CodeTable"
                required:
                  - tables
                additionalProperties: false
              example:
                tables:
                  - name: activity-mfts
                    description: Activity code to its MFTs
                    key: "999"
                    code: "99"
                    entries:
                      "270":
                        - "30"
                      "481":
                        - 05-06
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/compat/tables/{name}:
    get:
      operationId: getTable
      tags:
        - Command codes
      summary: Read a code table
      description: "Role: reader."
      parameters:
        - name: name
          in: path
          required: true
          description: activity-egcs, activity-mfts, aims-mfts, campus-pbcs, claim-sources, flowthrough-mfts,
            item-mfts, mft-months, new-plan-push-codes, no-claim-sources, non-taxable-activities,
            pbc-egcs, pbc-sbcs, promoter-suffixes, state-zips, statute-ee-push-codes, tmp-items
          schema:
            type: string
          example: activity-mfts
      responses:
        "200":
          description: The table, which is empty until it is loaded
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CodeTable"
              example:
                name: activity-mfts
                description: Activity code to its MFTs
                key: "999"
                code: "99"
                entries:
                  "270":
                    - "30"
                  "481":
                    - 05-06
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
    put:
      operationId: putTable
      tags:
        - Command codes
      summary: Load a code table, in place of what it held
      description: "A rule that needs a table passes for every key that the table lacks, unless it is
        complete. Role: admin."
      parameters:
        - name: name
          in: path
          required: true
          description: activity-egcs, activity-mfts, aims-mfts, campus-pbcs, claim-sources, flowthrough-mfts,
            item-mfts, mft-months, new-plan-push-codes, no-claim-sources, non-taxable-activities,
            pbc-egcs, pbc-sbcs, promoter-suffixes, state-zips, statute-ee-push-codes, tmp-items
          schema:
            type: string
          example: activity-mfts
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                entries:
                  anyOf:
                    - type: array
                      items:
                        type: string
                    - type: object
                      propertyNames:
                        type: string
                      additionalProperties:
                        type: array
                        items:
                          type: string
                  description: "Codes and ranges such as 01-12: one list, or one for each key if the table has keys"
                madeUp:
                  description: Its codes are made up, and not the IRS's
                  type: boolean
                complete:
                  description: It has every valid key, so that a key which it lacks is refused
                  type: boolean
              required:
                - entries
              additionalProperties: false
            example:
              entries:
                "270":
                  - "30"
                "481":
                  - 05-06
      responses:
        "200":
          description: The table
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CodeTable"
              example:
                name: activity-mfts
                description: Activity code to its MFTs
                key: "999"
                code: "99"
                entries:
                  "270":
                    - "30"
                  "481":
                    - 05-06
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    delete:
      operationId: deleteTable
      tags:
        - Command codes
      summary: Empty a code table, so that its rules wait for it again
      description: "Role: admin."
      parameters:
        - name: name
          in: path
          required: true
          description: activity-egcs, activity-mfts, aims-mfts, campus-pbcs, claim-sources, flowthrough-mfts,
            item-mfts, mft-months, new-plan-push-codes, no-claim-sources, non-taxable-activities,
            pbc-egcs, pbc-sbcs, promoter-suffixes, state-zips, statute-ee-push-codes, tmp-items
          schema:
            type: string
          example: activity-mfts
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: It is empty
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/compat/made-up-tables:
    post:
      operationId: loadMadeUpTables
      tags:
        - Command codes
      summary: Load made-up code tables, with which every rule can be seen to fire
      description: "Their codes are not the IRS's, and each is marked madeUp. Role: admin."
      parameters:
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "200":
          description: The tables' names
          content:
            application/json:
              schema:
                type: object
                properties:
                  loaded:
                    type: array
                    items:
                      type: string
                  kept:
                    type: array
                    items:
                      type: string
                    description: Those that hold a user's own codes, which stay
                required:
                  - loaded
                  - kept
                additionalProperties: false
              example:
                loaded:
                  - activity-mfts
                  - aims-mfts
                  - campus-pbcs
                  - claim-sources
                  - flowthrough-mfts
                  - item-mfts
                  - mft-months
                  - new-plan-push-codes
                  - no-claim-sources
                  - non-taxable-activities
                  - pbc-egcs
                  - pbc-sbcs
                  - promoter-suffixes
                  - state-zips
                  - statute-ee-push-codes
                  - tmp-items
                kept:
                  - activity-egcs
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/dap:
    get:
      operationId: openDapLink
      tags:
        - DAP
      summary: Open a DAP 5.6 link, as a WebSocket
      description: 'A binary frame is one buffer, which may block several messages. A text frame
        {"interrupt": "HEX"} is an interrupt message. Role: reader.'
      parameters:
        - name: origin
          in: query
          required: false
          description: The caller, as NODE::USER, for the audit trail
          schema:
            type: string
            pattern: ^[ -~]{1,80}$
        - name: idleSeconds
          in: query
          required: false
          description: How long the link may be idle before the server ends it
          schema:
            default: 900
            type: integer
            minimum: 1
            maximum: 900
      responses:
        "101":
          description: The link is open, and waits for a Configuration message
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/cobol:
    get:
      operationId: openCobolLink
      tags:
        - COBOL
      summary: Open a COBOL program's link, as a WebSocket
      description: "`ksam run` uses it. Its messages may change from one release to the next, so a request
        that opens no WebSocket gets their version. Role: reader."
      responses:
        "101":
          description: The link is open, and waits for a verb
        "200":
          description: The version of the link's messages
          content:
            application/json:
              schema:
                type: object
                properties:
                  protocol:
                    type: integer
                required:
                  - protocol
                additionalProperties: false
              example:
                protocol: 1
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/users:
    get:
      operationId: listUsers
      tags:
        - Users
      summary: List the users, by name
      description: "Role: admin."
      parameters:
        - name: limit
          in: query
          required: false
          description: The most items in a page, which also ends at 16 MiB
          schema:
            default: 100
            type: integer
            minimum: 1
            maximum: 1000
        - name: page
          in: query
          required: false
          description: The `next` of the page before
          schema:
            type: string
      responses:
        "200":
          description: A page of users
          content:
            application/json:
              schema:
                type: object
                properties:
                  users:
                    type: array
                    items:
                      $ref: "#/components/schemas/User"
                  next:
                    description: The `page` of the next page, or null
                    type:
                      - string
                      - "null"
                required:
                  - users
                  - next
                additionalProperties: false
              example:
                users:
                  - name: reports
                    role: reader
                    files:
                      - pub.*
                next: null
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    post:
      operationId: addUser
      tags:
        - Users
      summary: Add a user
      description: "Role: admin."
      parameters:
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/User"
            example:
              name: reports
              role: reader
              files:
                - pub.*
      responses:
        "201":
          description: The user, with a token that is shown only this once
          content:
            application/json:
              schema:
                type: object
                properties:
                  name:
                    type: string
                    pattern: ^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$
                    description: Case is folded
                  role:
                    type: string
                    enum:
                      - reader
                      - writer
                      - admin
                  files:
                    description: Name patterns such as pub.*; other files are then invisible to the user
                    maxItems: 100
                    type: array
                    items:
                      type: string
                      pattern: ^[A-Za-z0-9._$*-]{1,64}$
                  expires:
                    anyOf:
                      - type: string
                        format: date-time
                        pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
                      - type: string
                        format: date
                        pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
                    description: When the token stops working. A date is the start of that day in UTC
                  token:
                    type: string
                required:
                  - name
                  - role
                  - token
                additionalProperties: false
              example:
                name: reports
                role: reader
                files:
                  - pub.*
                token: ksam_...
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/users/{user}/token:
    post:
      operationId: rotateToken
      tags:
        - Users
      summary: Give a user a new token, and end the old one at once
      description: "The new token has the old one's expiry, unless the body gives another or null. Role: admin."
      parameters:
        - name: user
          in: path
          required: true
          description: The user's name
          schema:
            type: string
          example: reports
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: false
        content:
          application/json:
            schema:
              type: object
              properties:
                expires:
                  anyOf:
                    - anyOf:
                        - type: string
                          format: date-time
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
                        - type: string
                          format: date
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
                      description: When the token stops working. A date is the start of that day in UTC
                    - type: "null"
              additionalProperties: false
            example:
              expires: 2099-01-01T00:00:00.000Z
      responses:
        "200":
          description: The user, with a token that is shown only this once
          content:
            application/json:
              schema:
                type: object
                properties:
                  name:
                    type: string
                    pattern: ^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$
                    description: Case is folded
                  role:
                    type: string
                    enum:
                      - reader
                      - writer
                      - admin
                  files:
                    description: Name patterns such as pub.*; other files are then invisible to the user
                    maxItems: 100
                    type: array
                    items:
                      type: string
                      pattern: ^[A-Za-z0-9._$*-]{1,64}$
                  expires:
                    anyOf:
                      - type: string
                        format: date-time
                        pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
                      - type: string
                        format: date
                        pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
                    description: When the token stops working. A date is the start of that day in UTC
                  token:
                    type: string
                required:
                  - name
                  - role
                  - token
                additionalProperties: false
              example:
                name: reports
                role: reader
                files:
                  - pub.*
                token: ksam_...
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/users/{user}:
    patch:
      operationId: setExpiry
      tags:
        - Users
      summary: Set when a user's token expires
      description: "With null it does not. A token that has expired works again. Role: admin."
      parameters:
        - name: user
          in: path
          required: true
          description: The user's name
          schema:
            type: string
          example: reports
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                expires:
                  anyOf:
                    - anyOf:
                        - type: string
                          format: date-time
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
                        - type: string
                          format: date
                          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
                      description: When the token stops working. A date is the start of that day in UTC
                    - type: "null"
              required:
                - expires
              additionalProperties: false
            example:
              expires: 2099-01-01T00:00:00.000Z
      responses:
        "200":
          description: The user
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/User"
              example:
                name: reports
                role: reader
                files:
                  - pub.*
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
    delete:
      operationId: removeUser
      tags:
        - Users
      summary: Remove a user, whose token stops working at once
      description: "Role: admin."
      parameters:
        - name: user
          in: path
          required: true
          description: The user's name
          schema:
            type: string
          example: reports
        - name: Idempotency-Key
          in: header
          description: Any text of your own, such as a UUID. For 24 hours, the same request with the same key
            changes nothing, and gets the first reply again
          schema:
            type: string
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: The user is gone
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/me:
    get:
      operationId: getMe
      tags:
        - Users
      summary: Show whose token this is
      description: "Role: reader."
      responses:
        "200":
          description: The user
          content:
            application/json:
              schema:
                type: object
                properties:
                  name:
                    type: string
                    pattern: ^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$
                    description: Case is folded
                  role:
                    type: string
                    enum:
                      - reader
                      - writer
                      - admin
                  files:
                    description: Name patterns such as pub.*; other files are then invisible to the user
                    maxItems: 100
                    type: array
                    items:
                      type: string
                      pattern: ^[A-Za-z0-9._$*-]{1,64}$
                  expires:
                    anyOf:
                      - type: string
                        format: date-time
                        pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
                      - type: string
                        format: date
                        pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
                    description: When the token stops working. A date is the start of that day in UTC
                required:
                  - name
                  - role
                additionalProperties: false
              example:
                name: admin
                role: admin
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /sign-in:
    post:
      operationId: signIn
      tags:
        - Users
      summary: Trade the code of the console's link for a token
      description: A code works once, within 15 minutes. The token is the admin's until the server stops.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              properties:
                code:
                  type: string
              required:
                - code
              additionalProperties: false
            example:
              code: q83vEjRWeJCrze8SNFZ4kA
      responses:
        "200":
          description: The token
          content:
            application/json:
              schema:
                type: object
                properties:
                  token:
                    type: string
                required:
                  - token
                additionalProperties: false
              example:
                token: ksam_...
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "408":
          $ref: "#/components/responses/Problem408"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /health:
    get:
      operationId: getHealth
      tags:
        - Server
      summary: Tell whether the server takes reads and writes
      security: []
      responses:
        "200":
          description: It does
          content:
            application/json:
              schema:
                type: object
                properties:
                  status:
                    type: string
                    const: ok
                required:
                  - status
                additionalProperties: false
              example:
                status: ok
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "412":
          $ref: "#/components/responses/Problem412"
        "503":
          $ref: "#/components/responses/Problem503"
  /metrics:
    get:
      operationId: getMetrics
      tags:
        - Server
      summary: Read the figures for Prometheus
      description: "A reader whose `files` is empty can do this and nothing else. Role: reader."
      responses:
        "200":
          description: Its text format
          content:
            text/plain; version=0.0.4; charset=utf-8:
              schema:
                type: string
                format: binary
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/backup:
    get:
      operationId: getBackup
      tags:
        - Server
      summary: Download one moment of all files, users and history
      description: "`ksam restore` makes a data directory of it. Writes go on meanwhile. Role: admin."
      responses:
        "200":
          description: A tar archive
          content:
            application/x-tar:
              schema:
                type: string
                format: binary
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /v1/cluster:
    get:
      operationId: getCluster
      tags:
        - Server
      summary: Show this node's role, the leader, and each node's lag
      description: "In a cluster, every reply has the header KSAM-Position. A request that sends it back
        is served once its node has come that far, and one that sends `current` once its node has
        every acknowledged change. Role: reader."
      responses:
        "200":
          description: The cluster as this node sees it
          content:
            application/json:
              schema:
                type: object
                properties:
                  role:
                    type: string
                    enum:
                      - leader
                      - follower
                      - alone
                  epoch:
                    type: integer
                    description: Goes up each time that a node begins to lead
                  position:
                    type: integer
                    description: How far this node's history goes, in bytes
                  leader:
                    description: The leader's URL, if this node knows of a leader
                    type:
                      - string
                      - "null"
                  nodes:
                    type: array
                    items:
                      type: object
                      properties:
                        id:
                          type: string
                        url:
                          type: string
                        role:
                          type: string
                          enum:
                            - leader
                            - follower
                        up:
                          type: boolean
                          description: Whether it has reported in the last four seconds
                        position:
                          type: integer
                          description: As it last reported, which it does each second
                        lag:
                          type: integer
                          description: How many bytes of the shared log it lacks
                      required:
                        - id
                        - url
                        - role
                        - up
                        - position
                        - lag
                      additionalProperties: false
                required:
                  - role
                  - epoch
                  - position
                  - leader
                  - nodes
                additionalProperties: false
              example:
                role: leader
                epoch: 3
                position: 48211
                leader: http://10.0.0.1:1980
                nodes:
                  - id: 0d9c1c0e-5f43-4a52-9a55-3c1f0e6b7a21
                    url: http://10.0.0.1:1980
                    role: leader
                    up: true
                    position: 48211
                    lag: 0
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "412":
          $ref: "#/components/responses/Problem412"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
  /v1/cluster/nodes/{node}:
    delete:
      operationId: forgetNode
      tags:
        - Server
      summary: Forget a node that has left, and end its admin token on the others
      description: "Role: admin."
      parameters:
        - name: node
          in: path
          required: true
          description: The node's id
          schema:
            type: string
          example: 0d9c1c0e-5f43-4a52-9a55-3c1f0e6b7a21
        - name: Lock-Token
          in: header
          description: The ids of the locks that the caller has, separated by commas
          schema:
            type: string
      responses:
        "204":
          description: It is forgotten
        "400":
          $ref: "#/components/responses/Problem400"
        "401":
          $ref: "#/components/responses/Problem401"
        "403":
          $ref: "#/components/responses/Problem403"
        "404":
          $ref: "#/components/responses/Problem404"
        "408":
          $ref: "#/components/responses/Problem408"
        "409":
          $ref: "#/components/responses/Problem409"
        "412":
          $ref: "#/components/responses/Problem412"
        "413":
          $ref: "#/components/responses/Problem413"
        "415":
          $ref: "#/components/responses/Problem415"
        "422":
          $ref: "#/components/responses/Problem422"
        "423":
          $ref: "#/components/responses/Problem423"
        "500":
          $ref: "#/components/responses/Problem500"
        "503":
          $ref: "#/components/responses/Problem503"
        "507":
          $ref: "#/components/responses/Problem507"
  /openapi.json:
    get:
      operationId: getOpenApiJson
      tags:
        - Server
      summary: This description, as JSON
      security: []
      responses:
        "200":
          description: OpenAPI 3.1
          content:
            application/json:
              schema:
                type: object
                properties:
                  openapi:
                    type: string
                required:
                  - openapi
                additionalProperties: {}
              example:
                openapi: 3.1.0
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "412":
          $ref: "#/components/responses/Problem412"
        "503":
          $ref: "#/components/responses/Problem503"
  /openapi.yaml:
    get:
      operationId: getOpenApiYaml
      tags:
        - Server
      summary: This description, as YAML
      security: []
      responses:
        "200":
          description: OpenAPI 3.1
          content:
            application/yaml:
              schema:
                type: string
                format: binary
        "304":
          description: If-None-Match has matched
        "400":
          $ref: "#/components/responses/Problem400"
        "412":
          $ref: "#/components/responses/Problem412"
        "503":
          $ref: "#/components/responses/Problem503"
components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
  schemas:
    File:
      type: object
      properties:
        name:
          type: string
        definition:
          $ref: "#/components/schemas/Definition"
        records:
          type: integer
        volumes:
          type: integer
          description: How many images the records take
        blocks:
          description: Of all those images; null if one cannot be opened
          type:
            - integer
            - "null"
        compressionRatio:
          description: "With compression: the records' length over their stored length, keys included; null
            while none is compressed"
          type:
            - number
            - "null"
        damage:
          description: Why the image cannot be opened
          type: string
        generation:
          description: Its number, if it is a generation of a file
          type: integer
        keepGenerations:
          anyOf:
            - type: integer
              minimum: 0
              maximum: 1000
            - type: "null"
          description: Whatever replaces the whole file keeps the old content, and all but this many
            generations are dropped. 0 or null ends both
        readOnly:
          type: boolean
          description: The file cannot be changed, replaced, renamed or deleted
        retainUntil:
          anyOf:
            - anyOf:
                - type: string
                  format: date-time
                  pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
                - type: string
                  format: date
                  pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
            - type: "null"
          description: Until then neither the file nor a generation can be deleted, and a replacement keeps
            the old content. It can only be put off. A date is the start of that day in UTC
      required:
        - name
        - definition
        - records
        - volumes
        - blocks
      additionalProperties: false
      examples:
        - name: people
          definition:
            name: people
            blockSize: 8192
            freePercent: 0
            maxKeyLength: 255
            maxDataLength: 255
            codePage: utf8
          records: 2
          volumes: 1
          blocks: 2
    Definition:
      type: object
      properties:
        name:
          type: string
          pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
          description: Case is folded
        blockSize:
          description: 8192 unless given
          type: integer
          minimum: 1024
          maximum: 32256
          multipleOf: 512
        freePercent:
          description: How much of each data block a load leaves free; 0 unless given
          type: integer
          minimum: 0
          maximum: 50
        key:
          description: A key inside the record, or record numbers; absent for a key apart from the data
          anyOf:
            - type: object
              properties:
                offset:
                  type: integer
                  minimum: 0
                  maximum: 32767
                length:
                  type: integer
                  minimum: 1
                  maximum: 255
              required:
                - offset
                - length
              additionalProperties: false
            - type: object
              properties:
                fields:
                  minItems: 1
                  maxItems: 255
                  type: array
                  items:
                    type: string
              required:
                - fields
              additionalProperties: false
            - type: string
              const: sequence
        maxKeyLength:
          type: integer
          minimum: 1
          maximum: 255
        maxDataLength:
          type: integer
          minimum: 0
          maximum: 32767
        recordLength:
          description: Every record has exactly this length
          type: integer
          minimum: 1
          maximum: 32767
        codePage:
          description: Of keys and data as text; utf8 unless given
          type: string
          enum:
            - utf8
            - ascii
            - latin1
            - cp1252
            - dec-mcs
            - cp037
            - cp273
            - cp277
            - cp278
            - cp280
            - cp284
            - cp285
            - cp297
            - cp500
            - cp871
            - cp1047
            - cp1140
            - cp1141
            - cp1142
            - cp1143
            - cp1144
            - cp1145
            - cp1146
            - cp1147
            - cp1148
            - cp1149
            - cp423
            - cp875
            - cp4971
            - cp905
            - cp1026
            - cp1155
            - cp880
            - cp1025
            - cp1123
            - cp1154
            - cp1158
            - cp1166
            - cp870
            - cp1153
            - cp424
            - cp803
            - cp4899
            - cp12712
            - cp420
            - cp918
            - cp1097
            - cp16804
            - cp930
            - cp933
            - cp935
            - cp937
            - cp939
        copybook:
          type: string
          description: The record's COBOL layout; it needs a codePage
        members:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: string
          description: The text of each member that the copybook copies, by its name
        dialect:
          type: string
          enum:
            - ibm
            - gnucobol
            - microfocus
            - vax
          description: The compiler that wrote the records; ibm unless given
        binarySizes:
          type: string
          enum:
            - 2-4-8
            - 1-2-4-8
            - 1-8
            - 2-4-8-16
          description: The sizes in bytes that a binary field can have
        byteOrder:
          type: string
          enum:
            - big
            - little
          description: The byte order of COMP, COMP-4 and BINARY
        nativeByteOrder:
          type: string
          enum:
            - big
            - little
          description: The byte order of COMP-5, IEEE floats, POINTER, INDEX and BINARY-LONG
        alignment:
          type: string
          enum:
            - ibm
            - gnucobol
            - vax
            - none
          description: Whose rules place SYNCHRONIZED fields
        floats:
          type: string
          enum:
            - ibm
            - ieee
            - vax
            - vax-g
          description: The format of COMP-1 and COMP-2; in the ibm dialect, ibm with EBCDIC and else ieee
        signs:
          type: string
          enum:
            - ebcdic
            - ascii
          description: "How zoned signs are written outside EBCDIC: as {A-I and }J-R, or as 0-9 and p-y"
        pointerSize:
          type: number
          enum:
            - 4
            - 8
          description: The bytes of a POINTER
        decimalPoint:
          type: string
          enum:
            - period
            - comma
          description: With comma, the comma and the period swap their roles in pictures
        occurs:
          type: string
          enum:
            - shrink
            - full
          description: Whether fields follow a DEPENDING ON table's last used entry, or its full size
        recordTypes:
          type: array
          items:
            type: object
            properties:
              field:
                type: string
                description: The field whose value tells the type
              views:
                type: object
                propertyNames:
                  type: string
                additionalProperties:
                  type: string
                description: The 01 level or REDEFINES view of each value; X'FF' gives a value as bytes
              otherwise:
                description: The view of every other value; without it, such a record is a violation
                type: string
            required:
              - field
              - views
            additionalProperties: false
          description: Fields whose values pick a record's views
        indexes:
          description: Fields that the shadow indexes
          maxItems: 32
          type: array
          items:
            type: string
        alternateKeys:
          maxItems: 64
          type: array
          items:
            $ref: "#/components/schemas/AlternateKey"
        volumeBlocks:
          description: The most blocks in each image; 65535 unless given
          type: integer
          minimum: 16
          maximum: 65535
        maxVolumes:
          description: The most images that the records may take; 65535 unless given
          type: integer
          minimum: 1
          maximum: 65535
        compression:
          description: "`fields` needs a copybook"
          type: string
          enum:
            - fields
            - none
        compressionModel:
          description: The server trains it, at the first import and at each reorganize
          type: object
          properties:
            version:
              type: number
              const: 1
            checkBytes:
              type: integer
              minimum: 2
              maximum: 4
            texts:
              minItems: 1
              maxItems: 64
              type: array
              items:
                type: object
                properties:
                  pad:
                    type: string
                    maxLength: 2
                    pattern: ^(?:[0-9a-f]{2})+$
                  tokens:
                    maxItems: 512
                    type: array
                    items:
                      type: string
                      maxLength: 64
                      pattern: ^(?:[0-9a-f]{2})+$
                  states:
                    type: string
                    pattern: ^\d*$
                  codes:
                    minItems: 1
                    maxItems: 8
                    type: array
                    items:
                      type: string
                      pattern: ^[0-9a-f]+$
                required:
                  - pad
                  - tokens
                  - states
                  - codes
                additionalProperties: false
            fields:
              maxItems: 1024
              type: array
              items:
                type: object
                properties:
                  length:
                    type: integer
                    minimum: 1
                    maximum: 32767
                  values:
                    maxItems: 256
                    type: array
                    items:
                      type: string
                      maxLength: 65534
                      pattern: ^(?:[0-9a-f]{2})+$
                  ways:
                    maxItems: 16
                    type: array
                    items:
                      oneOf:
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: key
                            offset:
                              type: integer
                              minimum: 0
                              maximum: 254
                          required:
                            - kind
                            - offset
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: copy
                            back:
                              type: integer
                              minimum: 1
                              maximum: 32767
                          required:
                            - kind
                            - back
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: number
                            pattern:
                              type: string
                              maxLength: 128
                              pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                            base:
                              type: integer
                              minimum: -281474976710656
                              maximum: 281474976710656
                            bits:
                              type: integer
                              minimum: 0
                              maximum: 48
                            open:
                              type: boolean
                            back:
                              type: integer
                              minimum: 1
                              maximum: 32767
                          required:
                            - kind
                            - pattern
                            - base
                            - bits
                            - open
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: text
                            text:
                              type: integer
                              minimum: 0
                              maximum: 63
                          required:
                            - kind
                            - text
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: raw
                          required:
                            - kind
                          additionalProperties: false
                  code:
                    type: string
                    pattern: ^[0-9a-f]+$
                  spares:
                    maxItems: 16
                    type: array
                    items:
                      oneOf:
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: key
                            offset:
                              type: integer
                              minimum: 0
                              maximum: 254
                          required:
                            - kind
                            - offset
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: copy
                            back:
                              type: integer
                              minimum: 1
                              maximum: 32767
                          required:
                            - kind
                            - back
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: number
                            pattern:
                              type: string
                              maxLength: 128
                              pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                            base:
                              type: integer
                              minimum: -281474976710656
                              maximum: 281474976710656
                            bits:
                              type: integer
                              minimum: 0
                              maximum: 48
                            open:
                              type: boolean
                            back:
                              type: integer
                              minimum: 1
                              maximum: 32767
                          required:
                            - kind
                            - pattern
                            - base
                            - bits
                            - open
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: text
                            text:
                              type: integer
                              minimum: 0
                              maximum: 63
                          required:
                            - kind
                            - text
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: raw
                          required:
                            - kind
                          additionalProperties: false
                required:
                  - length
                  - values
                  - ways
                  - code
                  - spares
                additionalProperties: false
            shapes:
              minItems: 1
              maxItems: 16
              type: array
              items:
                type: object
                properties:
                  when:
                    anyOf:
                      - type: object
                        properties:
                          offset:
                            type: integer
                            minimum: 0
                            maximum: 32767
                          bytes:
                            type: string
                            maxLength: 64
                            pattern: ^(?:[0-9a-f]{2})+$
                        required:
                          - offset
                          - bytes
                        additionalProperties: false
                      - type: object
                        properties:
                          length:
                            type: integer
                            minimum: 0
                            maximum: 32767
                        required:
                          - length
                        additionalProperties: false
                  lengths:
                    type: object
                    properties:
                      base:
                        type: integer
                        minimum: -281474976710656
                        maximum: 281474976710656
                      bits:
                        type: integer
                        minimum: 0
                        maximum: 48
                      open:
                        type: boolean
                    required:
                      - base
                      - bits
                      - open
                    additionalProperties: false
                  head:
                    maxItems: 1024
                    type: array
                    items:
                      type: integer
                      minimum: 0
                      maximum: 1023
                  tail:
                    maxItems: 1024
                    type: array
                    items:
                      type: integer
                      minimum: 0
                      maximum: 1023
                required:
                  - lengths
                  - head
                  - tail
                additionalProperties: false
            code:
              type: string
              pattern: ^[0-9a-f]+$
          required:
            - version
            - checkBytes
            - texts
            - fields
            - shapes
            - code
          additionalProperties: false
        attributes:
          $ref: "#/components/schemas/Attributes"
      required:
        - name
      additionalProperties: false
      examples:
        - name: parts
          recordLength: 80
          key:
            offset: 0
            length: 8
          codePage: cp037
    AlternateKey:
      type: object
      properties:
        name:
          type: string
          pattern: ^[A-Za-z0-9_$][A-Za-z0-9._$-]{0,63}$
          description: What `by` calls it, in any case
        fields:
          description: Fields of the copybook, in any order. Neighbours count as one segment
          minItems: 1
          maxItems: 240
          type: array
          items:
            type: string
        segments:
          description: Parts of the record, for a key that has no fields
          minItems: 1
          maxItems: 8
          type: array
          items:
            type: object
            properties:
              offset:
                type: integer
                minimum: 0
                maximum: 32767
              length:
                type: integer
                minimum: 1
                maximum: 240
            required:
              - offset
              - length
            additionalProperties: false
        duplicates:
          description: Whether records may share a value
          type: boolean
        suppress:
          description: A byte in hex. A record whose key is all that byte is left out of the index
          type: string
          pattern: ^[0-9a-fA-F]{2}$
      required:
        - name
      additionalProperties: false
    Attributes:
      type: object
      properties:
        organization:
          description: Counts only for a file of record numbers
          type: string
          enum:
            - sequential
            - relative
            - indexed
        dataType:
          type: string
          enum:
            - ascii
            - image
        recordFormat:
          type: string
          enum:
            - undefined
            - fixed
            - variable
            - variable-with-control
            - stream
            - stream-lf
            - stream-cr
        recordAttributes:
          maxItems: 8
          type: array
          items:
            type: string
            enum:
              - fortran
              - carriage-return
              - print
              - no-span
              - embedded
              - cobol
              - line-sequenced
              - macy11
        maxRecordSize:
          description: Without the control area; 0 for no limit
          type: integer
          minimum: 0
          maximum: 65535
        controlSize:
          description: Of variable-with-control records
          type: integer
          minimum: 0
          maximum: 255
        longestRecord:
          type: integer
          minimum: 0
          maximum: 65535
        maxRecordNumber:
          description: 0 for no limit
          type: integer
          minimum: 0
          maximum: 1099511627775
        bucketSize:
          type: integer
          minimum: 0
          maximum: 255
        extendBlocks:
          type: integer
          minimum: 0
          maximum: 65535
        runTimeSystem:
          type: string
          pattern: ^[ -~]{0,40}$
        keyName:
          type: string
          pattern: ^[ -~]{0,40}$
        secondaryKeys:
          maxItems: 64
          type: array
          items:
            type: object
            properties:
              alternateKey:
                type: string
                maxLength: 64
                description: The name of one of `alternateKeys`
              keyName:
                description: What DAP calls the key; its own name unless given
                type: string
                pattern: ^[ -~]{0,40}$
              changes:
                description: Whether a DAP Update may change it; true unless given
                type: boolean
            required:
              - alternateKey
            additionalProperties: false
        blockMode:
          description: Each record is a 512-byte block of the file
          type: boolean
        endOfFile:
          description: As it was when the file was made
          type: object
          properties:
            block:
              type: integer
              minimum: 1
              maximum: 1099511627775
            firstFreeByte:
              type: integer
              minimum: 0
              maximum: 65535
          required:
            - block
            - firstFreeByte
          additionalProperties: false
        created:
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
        revised:
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
        expires:
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
        revision:
          type: integer
          minimum: 0
          maximum: 65535
        owner:
          type: string
          pattern: ^[ -~]{0,40}$
        denied:
          description: The protection code. It is shown, but only roles decide
          type: object
          properties:
            system:
              maxItems: 9
              type: array
              items:
                type: string
                enum:
                  - read
                  - write
                  - execute
                  - delete
                  - append
                  - list
                  - update
                  - protect
                  - extend
            owner:
              maxItems: 9
              type: array
              items:
                type: string
                enum:
                  - read
                  - write
                  - execute
                  - delete
                  - append
                  - list
                  - update
                  - protect
                  - extend
            group:
              maxItems: 9
              type: array
              items:
                type: string
                enum:
                  - read
                  - write
                  - execute
                  - delete
                  - append
                  - list
                  - update
                  - protect
                  - extend
            world:
              maxItems: 9
              type: array
              items:
                type: string
                enum:
                  - read
                  - write
                  - execute
                  - delete
                  - append
                  - list
                  - update
                  - protect
                  - extend
          additionalProperties: false
      additionalProperties: false
      description: How DAP clients see the file
    NewFile:
      type: object
      properties:
        name:
          type: string
          pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
          description: Case is folded
        blockSize:
          description: 8192 unless given
          type: integer
          minimum: 1024
          maximum: 32256
          multipleOf: 512
        freePercent:
          description: How much of each data block a load leaves free; 0 unless given
          type: integer
          minimum: 0
          maximum: 50
        key:
          description: A key inside the record, or record numbers; absent for a key apart from the data
          anyOf:
            - type: object
              properties:
                offset:
                  type: integer
                  minimum: 0
                  maximum: 32767
                length:
                  type: integer
                  minimum: 1
                  maximum: 255
              required:
                - offset
                - length
              additionalProperties: false
            - type: object
              properties:
                fields:
                  minItems: 1
                  maxItems: 255
                  type: array
                  items:
                    type: string
              required:
                - fields
              additionalProperties: false
            - type: string
              const: sequence
        maxKeyLength:
          type: integer
          minimum: 1
          maximum: 255
        maxDataLength:
          type: integer
          minimum: 0
          maximum: 32767
        recordLength:
          description: Every record has exactly this length
          type: integer
          minimum: 1
          maximum: 32767
        codePage:
          description: Of keys and data as text; utf8 unless given
          type: string
          enum:
            - utf8
            - ascii
            - latin1
            - cp1252
            - dec-mcs
            - cp037
            - cp273
            - cp277
            - cp278
            - cp280
            - cp284
            - cp285
            - cp297
            - cp500
            - cp871
            - cp1047
            - cp1140
            - cp1141
            - cp1142
            - cp1143
            - cp1144
            - cp1145
            - cp1146
            - cp1147
            - cp1148
            - cp1149
            - cp423
            - cp875
            - cp4971
            - cp905
            - cp1026
            - cp1155
            - cp880
            - cp1025
            - cp1123
            - cp1154
            - cp1158
            - cp1166
            - cp870
            - cp1153
            - cp424
            - cp803
            - cp4899
            - cp12712
            - cp420
            - cp918
            - cp1097
            - cp16804
            - cp930
            - cp933
            - cp935
            - cp937
            - cp939
        copybook:
          type: string
          description: The record's COBOL layout; it needs a codePage
        members:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: string
          description: The text of each member that the copybook copies, by its name
        dialect:
          type: string
          enum:
            - ibm
            - gnucobol
            - microfocus
            - vax
          description: The compiler that wrote the records; ibm unless given
        binarySizes:
          type: string
          enum:
            - 2-4-8
            - 1-2-4-8
            - 1-8
            - 2-4-8-16
          description: The sizes in bytes that a binary field can have
        byteOrder:
          type: string
          enum:
            - big
            - little
          description: The byte order of COMP, COMP-4 and BINARY
        nativeByteOrder:
          type: string
          enum:
            - big
            - little
          description: The byte order of COMP-5, IEEE floats, POINTER, INDEX and BINARY-LONG
        alignment:
          type: string
          enum:
            - ibm
            - gnucobol
            - vax
            - none
          description: Whose rules place SYNCHRONIZED fields
        floats:
          type: string
          enum:
            - ibm
            - ieee
            - vax
            - vax-g
          description: The format of COMP-1 and COMP-2; in the ibm dialect, ibm with EBCDIC and else ieee
        signs:
          type: string
          enum:
            - ebcdic
            - ascii
          description: "How zoned signs are written outside EBCDIC: as {A-I and }J-R, or as 0-9 and p-y"
        pointerSize:
          type: number
          enum:
            - 4
            - 8
          description: The bytes of a POINTER
        decimalPoint:
          type: string
          enum:
            - period
            - comma
          description: With comma, the comma and the period swap their roles in pictures
        occurs:
          type: string
          enum:
            - shrink
            - full
          description: Whether fields follow a DEPENDING ON table's last used entry, or its full size
        recordTypes:
          type: array
          items:
            type: object
            properties:
              field:
                type: string
                description: The field whose value tells the type
              views:
                type: object
                propertyNames:
                  type: string
                additionalProperties:
                  type: string
                description: The 01 level or REDEFINES view of each value; X'FF' gives a value as bytes
              otherwise:
                description: The view of every other value; without it, such a record is a violation
                type: string
            required:
              - field
              - views
            additionalProperties: false
          description: Fields whose values pick a record's views
        indexes:
          description: Fields that the shadow indexes
          maxItems: 32
          type: array
          items:
            type: string
        alternateKeys:
          maxItems: 64
          type: array
          items:
            $ref: "#/components/schemas/AlternateKey"
        volumeBlocks:
          description: The most blocks in each image; 65535 unless given
          type: integer
          minimum: 16
          maximum: 65535
        maxVolumes:
          description: The most images that the records may take; 65535 unless given
          type: integer
          minimum: 1
          maximum: 65535
        compression:
          description: "`fields` needs a copybook"
          type: string
          enum:
            - fields
            - none
        compressionModel:
          description: The server trains it, at the first import and at each reorganize
          type: object
          properties:
            version:
              type: number
              const: 1
            checkBytes:
              type: integer
              minimum: 2
              maximum: 4
            texts:
              minItems: 1
              maxItems: 64
              type: array
              items:
                type: object
                properties:
                  pad:
                    type: string
                    maxLength: 2
                    pattern: ^(?:[0-9a-f]{2})+$
                  tokens:
                    maxItems: 512
                    type: array
                    items:
                      type: string
                      maxLength: 64
                      pattern: ^(?:[0-9a-f]{2})+$
                  states:
                    type: string
                    pattern: ^\d*$
                  codes:
                    minItems: 1
                    maxItems: 8
                    type: array
                    items:
                      type: string
                      pattern: ^[0-9a-f]+$
                required:
                  - pad
                  - tokens
                  - states
                  - codes
                additionalProperties: false
            fields:
              maxItems: 1024
              type: array
              items:
                type: object
                properties:
                  length:
                    type: integer
                    minimum: 1
                    maximum: 32767
                  values:
                    maxItems: 256
                    type: array
                    items:
                      type: string
                      maxLength: 65534
                      pattern: ^(?:[0-9a-f]{2})+$
                  ways:
                    maxItems: 16
                    type: array
                    items:
                      oneOf:
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: key
                            offset:
                              type: integer
                              minimum: 0
                              maximum: 254
                          required:
                            - kind
                            - offset
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: copy
                            back:
                              type: integer
                              minimum: 1
                              maximum: 32767
                          required:
                            - kind
                            - back
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: number
                            pattern:
                              type: string
                              maxLength: 128
                              pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                            base:
                              type: integer
                              minimum: -281474976710656
                              maximum: 281474976710656
                            bits:
                              type: integer
                              minimum: 0
                              maximum: 48
                            open:
                              type: boolean
                            back:
                              type: integer
                              minimum: 1
                              maximum: 32767
                          required:
                            - kind
                            - pattern
                            - base
                            - bits
                            - open
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: text
                            text:
                              type: integer
                              minimum: 0
                              maximum: 63
                          required:
                            - kind
                            - text
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: raw
                          required:
                            - kind
                          additionalProperties: false
                  code:
                    type: string
                    pattern: ^[0-9a-f]+$
                  spares:
                    maxItems: 16
                    type: array
                    items:
                      oneOf:
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: key
                            offset:
                              type: integer
                              minimum: 0
                              maximum: 254
                          required:
                            - kind
                            - offset
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: copy
                            back:
                              type: integer
                              minimum: 1
                              maximum: 32767
                          required:
                            - kind
                            - back
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: number
                            pattern:
                              type: string
                              maxLength: 128
                              pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                            base:
                              type: integer
                              minimum: -281474976710656
                              maximum: 281474976710656
                            bits:
                              type: integer
                              minimum: 0
                              maximum: 48
                            open:
                              type: boolean
                            back:
                              type: integer
                              minimum: 1
                              maximum: 32767
                          required:
                            - kind
                            - pattern
                            - base
                            - bits
                            - open
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: text
                            text:
                              type: integer
                              minimum: 0
                              maximum: 63
                          required:
                            - kind
                            - text
                          additionalProperties: false
                        - type: object
                          properties:
                            kind:
                              type: string
                              const: raw
                          required:
                            - kind
                          additionalProperties: false
                required:
                  - length
                  - values
                  - ways
                  - code
                  - spares
                additionalProperties: false
            shapes:
              minItems: 1
              maxItems: 16
              type: array
              items:
                type: object
                properties:
                  when:
                    anyOf:
                      - type: object
                        properties:
                          offset:
                            type: integer
                            minimum: 0
                            maximum: 32767
                          bytes:
                            type: string
                            maxLength: 64
                            pattern: ^(?:[0-9a-f]{2})+$
                        required:
                          - offset
                          - bytes
                        additionalProperties: false
                      - type: object
                        properties:
                          length:
                            type: integer
                            minimum: 0
                            maximum: 32767
                        required:
                          - length
                        additionalProperties: false
                  lengths:
                    type: object
                    properties:
                      base:
                        type: integer
                        minimum: -281474976710656
                        maximum: 281474976710656
                      bits:
                        type: integer
                        minimum: 0
                        maximum: 48
                      open:
                        type: boolean
                    required:
                      - base
                      - bits
                      - open
                    additionalProperties: false
                  head:
                    maxItems: 1024
                    type: array
                    items:
                      type: integer
                      minimum: 0
                      maximum: 1023
                  tail:
                    maxItems: 1024
                    type: array
                    items:
                      type: integer
                      minimum: 0
                      maximum: 1023
                required:
                  - lengths
                  - head
                  - tail
                additionalProperties: false
            code:
              type: string
              pattern: ^[0-9a-f]+$
          required:
            - version
            - checkBytes
            - texts
            - fields
            - shapes
            - code
          additionalProperties: false
        attributes:
          $ref: "#/components/schemas/Attributes"
        keepGenerations:
          anyOf:
            - type: integer
              minimum: 0
              maximum: 1000
            - type: "null"
          description: Whatever replaces the whole file keeps the old content, and all but this many
            generations are dropped. 0 or null ends both
      required:
        - name
      additionalProperties: false
      examples:
        - name: parts
          recordLength: 80
          key:
            offset: 0
            length: 8
          codePage: cp037
    Warning:
      type: object
      properties:
        code:
          type: string
          description: The kind of finding; docs/import-export.md lists them
        detail:
          type: string
          description: The likely cause, and the option that settles it
      required:
        - code
        - detail
      additionalProperties: false
    Layout:
      type: object
      properties:
        length:
          type: integer
        fields:
          type: array
          items:
            type: object
            properties:
              name:
                type: string
              path:
                type: string
              level:
                type: integer
              offset:
                type: integer
                description: The offset of its first occurrence, with every table full
              length:
                type: integer
                description: The length of one occurrence
              type:
                type: string
                enum:
                  - group
                  - text
                  - edited
                  - zoned
                  - packed
                  - binary
                  - float
              picture:
                type: string
              digits:
                type: integer
              scale:
                type: integer
              signed:
                type: boolean
              occurs:
                type: object
                properties:
                  min:
                    type: integer
                  max:
                    type: integer
                  dependingOn:
                    type: string
                required:
                  - min
                  - max
                additionalProperties: false
              lists:
                description: The tables with no name that make its value a list, with the size of an entry
                type: array
                items:
                  type: object
                  properties:
                    min:
                      type: integer
                    max:
                      type: integer
                    dependingOn:
                      type: string
                    stride:
                      type: integer
                  required:
                    - min
                    - max
                    - stride
                  additionalProperties: false
              redefines:
                type: string
              shownFor:
                description: The record types that show it, if recordTypes picks its view
                type: object
                properties:
                  field:
                    type: string
                  values:
                    type: array
                    items:
                      type: string
                  otherwise:
                    type: boolean
                required:
                  - field
                  - values
                additionalProperties: false
              conditions:
                type: array
                items:
                  type: object
                  properties:
                    name:
                      type: string
                    values:
                      type: array
                      items:
                        type: string
                  additionalProperties: false
            required:
              - name
              - path
              - level
              - offset
              - length
              - type
            additionalProperties: false
        settings:
          description: Every setting that holds, given or not
          type: object
          properties:
            dialect:
              type: string
              enum:
                - ibm
                - gnucobol
                - microfocus
                - vax
              description: The compiler that wrote the records; ibm unless given
            binarySizes:
              type: string
              enum:
                - 2-4-8
                - 1-2-4-8
                - 1-8
                - 2-4-8-16
              description: The sizes in bytes that a binary field can have
            byteOrder:
              type: string
              enum:
                - big
                - little
              description: The byte order of COMP, COMP-4 and BINARY
            nativeByteOrder:
              type: string
              enum:
                - big
                - little
              description: The byte order of COMP-5, IEEE floats, POINTER, INDEX and BINARY-LONG
            alignment:
              type: string
              enum:
                - ibm
                - gnucobol
                - vax
                - none
              description: Whose rules place SYNCHRONIZED fields
            floats:
              type: string
              enum:
                - ibm
                - ieee
                - vax
                - vax-g
              description: The format of COMP-1 and COMP-2; in the ibm dialect, ibm with EBCDIC and else ieee
            signs:
              type: string
              enum:
                - ebcdic
                - ascii
              description: "How zoned signs are written outside EBCDIC: as {A-I and }J-R, or as 0-9 and p-y"
            pointerSize:
              type: number
              enum:
                - 4
                - 8
              description: The bytes of a POINTER
            decimalPoint:
              type: string
              enum:
                - period
                - comma
              description: With comma, the comma and the period swap their roles in pictures
            occurs:
              type: string
              enum:
                - shrink
                - full
              description: Whether fields follow a DEPENDING ON table's last used entry, or its full size
          additionalProperties: false
      required:
        - length
        - fields
      additionalProperties: false
      examples:
        - length: 8
          fields:
            - name: ID
              path: ID
              level: 5
              offset: 0
              length: 8
              type: text
    Record:
      type: object
      properties:
        key:
          type: string
        data:
          description: Absent with keysOnly, and in a copybook file unless an encoding is given
          type: string
        fields:
          description: In a copybook file
          type: object
          properties: {}
          additionalProperties: {}
        invalid:
          description: The fields whose bytes are no value; each is null
          type: array
          items:
            type: object
            properties:
              field:
                type: string
              hex:
                type: string
              reason:
                type: string
            required:
              - field
              - hex
              - reason
            additionalProperties: false
        encoding:
          description: Present if the record is not valid text
          type: string
          const: base64
        etag:
          description: As in the ETag header, quotes included; absent with keysOnly
          type: string
      required:
        - key
      additionalProperties: false
      examples:
        - key: ADAMS
          data: "37"
          etag: '"7a61b53701befdae"'
    Block:
      type: object
      properties:
        number:
          type: integer
        kind:
          type: string
          enum:
            - root
            - index
            - data
            - free
        freeSpaceCount:
          type: integer
          description: "The block's first word: negative in the root and index blocks"
        blockSize:
          type: integer
        freeChain:
          description: In the root, the first free block; in a free block, the next
          type: integer
        end:
          type: integer
        freePercent:
          type: integer
        records:
          type: array
          items:
            type: object
            properties:
              offset:
                type: integer
              key:
                description: In full; null for the high value
                type:
                  - string
                  - "null"
              data:
                type: string
              encoding:
                type: string
                const: base64
              son:
                type: integer
              displacement:
                type: integer
            required:
              - offset
              - key
            additionalProperties: false
          description: "As stored: compressed, and a long record as its base and trailers"
      required:
        - number
        - kind
        - freeSpaceCount
        - records
      additionalProperties: false
      examples:
        - number: 1
          kind: data
          freeSpaceCount: 8181
          records:
            - offset: 2
              key: ADAMS
              data: "37"
    RecordInput:
      type: object
      properties:
        key:
          description: Not needed where it lies inside the data or is a new number
          type: string
        data:
          description: Not needed with fields
          type: string
        fields:
          description: In a copybook file; those left out keep their stored or initial value
          type: object
          properties: {}
          additionalProperties: {}
        invalid:
          description: Ignored
          type: array
          items: {}
        encoding:
          description: Of this key and data, whatever the query says
          type: string
          enum:
            - text
            - hex
            - base64
        etag:
          description: Ignored
          type: string
      additionalProperties: false
      examples:
        - key: ADAMS
          data: "37"
    Position:
      type: object
      properties:
        code:
          type: number
          enum:
            - 0
            - 1
            - 2
          description: 0 found, 1 on the next key in the direction of travel, 2 off that end of the file
        record:
          anyOf:
            - $ref: "#/components/schemas/Record"
            - type: "null"
      required:
        - code
        - record
      additionalProperties: false
      examples:
        - code: 0
          record:
            key: ADAMS
            data: "37"
            etag: '"7a61b53701befdae"'
    Batch:
      type: object
      properties:
        code:
          type: number
          enum:
            - 0
            - 1
            - 2
          description: 0 found, 1 on the next key in the direction of travel, 2 off that end of the file
        records:
          type: array
          items:
            $ref: "#/components/schemas/Record"
      required:
        - code
        - records
      additionalProperties: false
      examples:
        - code: 0
          records:
            - key: ADAMS
              data: "37"
              etag: '"7a61b53701befdae"'
    Lock:
      type: object
      properties:
        id:
          type: string
          description: For the header Lock-Token
        user:
          type: string
        via:
          type: string
        origin:
          description: A program's name, or a link's node and user
          type: string
        since:
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
        expires:
          anyOf:
            - type: string
              format: date-time
              pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
            - type: "null"
          description: Null if it lasts as long as its connection
        files:
          type: array
          items:
            type: object
            properties:
              file:
                type: string
              allows:
                description: "Present if the whole file is claimed: which of read, insert, rewrite and delete others
                  may do"
                type: array
                items:
                  type: string
              keyCount:
                type: integer
              keys:
                type: array
                items:
                  type: object
                  properties:
                    key:
                      type: string
                    encoding:
                      description: Present if the record is not valid text
                      type: string
                      const: base64
                  required:
                    - key
                  additionalProperties: false
                description: The first 100 locked keys
            required:
              - file
              - keyCount
              - keys
            additionalProperties: false
      required:
        - id
        - user
        - via
        - since
        - expires
        - files
      additionalProperties: false
      examples:
        - id: 3q2-7wAAAACrze8SNFZ4kA
          user: clerk
          via: rest
          since: 2026-03-01T09:30:00.000Z
          expires: 2026-03-01T09:30:30.000Z
          files:
            - file: people
              keyCount: 1
              keys:
                - key: ADAMS
    Generation:
      type: object
      properties:
        generation:
          type: integer
          description: Counted from 1. No number is used again
        name:
          type: string
          description: It works wherever a file is read
        records:
          type: integer
        asOf:
          type: integer
          description: It has what the file had just after the change with this `seq`
        time:
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
          description: When it was kept
        replacedBy:
          description: import, upload, redefine, restore or supersede; absent if it was kept on request
          type: string
      required:
        - generation
        - name
        - records
        - asOf
        - time
      additionalProperties: false
    Difference:
      type: object
      properties:
        key:
          type: string
        encoding:
          description: Present if the record is not valid text
          type: string
          const: base64
        kind:
          type: string
          enum:
            - changed
            - added
            - removed
        fields:
          type: array
          items:
            type: object
            properties:
              field:
                type: string
              here:
                type:
                  - string
                  - number
                  - "null"
              there:
                type:
                  - string
                  - number
                  - "null"
              hereHex:
                description: Its bytes, if they are no value or are FILLER
                type: string
              thereHex:
                description: Its bytes, if they are no value or are FILLER
                type: string
            required:
              - field
              - here
              - there
            additionalProperties: false
          description: The fields that differ; `data` without a copybook. An absent record has null
      required:
        - key
        - kind
        - fields
      additionalProperties: false
    Rehearsal:
      type: object
      properties:
        dryRun:
          type: boolean
          const: true
        definition:
          $ref: "#/components/schemas/Definition"
        records:
          type: array
          items:
            $ref: "#/components/schemas/Record"
          description: The first records, as they would be
        faults:
          type: array
          items:
            type: object
            properties:
              key:
                type: string
              encoding:
                description: Present if the record is not valid text
                type: string
                const: base64
              detail:
                type: string
            required:
              - detail
            additionalProperties: false
          description: The first faults. Any one of them would refuse the redefinition
        faultCount:
          type: integer
        invalidCount:
          type: integer
          description: How many records would have a field whose bytes are no value
      required:
        - dryRun
        - definition
        - records
        - faults
        - faultCount
        - invalidCount
      additionalProperties: false
    Conditions:
      default: []
      description: A record must meet all of these
      maxItems: 32
      type: array
      items:
        oneOf:
          - type: object
            properties:
              field:
                type: string
                description: A dotted path, or as much of it as is unique; or key or data
              op:
                type: string
                enum:
                  - eq
                  - ne
              value:
                type:
                  - string
                  - number
                  - "null"
            required:
              - field
              - op
              - value
            additionalProperties: false
          - type: object
            properties:
              field:
                type: string
                description: A dotted path, or as much of it as is unique; or key or data
              op:
                type: string
                enum:
                  - lt
                  - le
                  - gt
                  - ge
                  - prefix
                  - contains
              value:
                type:
                  - string
                  - number
            required:
              - field
              - op
              - value
            additionalProperties: false
          - type: object
            properties:
              field:
                type: string
                description: A dotted path, or as much of it as is unique; or key or data
              op:
                type: string
                const: in
              value:
                maxItems: 1000
                type: array
                items:
                  type:
                    - string
                    - number
            required:
              - field
              - op
              - value
            additionalProperties: false
          - type: object
            properties:
              field:
                type: string
                description: A dotted path, or as much of it as is unique; or key or data
              op:
                type: string
                const: "null"
              value:
                description: False for the records that have a value
                type:
                  - boolean
                  - "null"
            required:
              - field
              - op
            additionalProperties: false
    Rules:
      type: object
      properties:
        rules:
          maxItems: 100
          type: array
          items:
            oneOf:
              - type: object
                properties:
                  kind:
                    type: string
                    enum:
                      - required
                      - unique
                  field:
                    type: string
                required:
                  - kind
                  - field
                additionalProperties: false
              - type: object
                properties:
                  kind:
                    type: string
                    const: range
                  field:
                    type: string
                  min:
                    type:
                      - string
                      - number
                  max:
                    type:
                      - string
                      - number
                required:
                  - kind
                  - field
                additionalProperties: false
              - type: object
                properties:
                  kind:
                    type: string
                    const: oneOf
                  field:
                    type: string
                  values:
                    minItems: 1
                    maxItems: 1000
                    type: array
                    items:
                      type:
                        - string
                        - number
                required:
                  - kind
                  - field
                  - values
                additionalProperties: false
              - type: object
                properties:
                  kind:
                    type: string
                    const: references
                  field:
                    type: string
                  file:
                    type: string
                    description: The field holds a key of this file
                required:
                  - kind
                  - field
                  - file
                additionalProperties: false
      required:
        - rules
      additionalProperties: false
      examples:
        - rules:
            - kind: range
              field: BALANCE
              min: "0"
            - kind: references
              field: BRANCH
              file: branches
    Job:
      type: object
      properties:
        description:
          type: string
          maxLength: 2000
        params:
          description: Each with its default, or with null if a run must give it. A list names those that it
            must give
          anyOf:
            - type: object
              propertyNames:
                type: string
                pattern: ^\w{1,64}$
              additionalProperties:
                anyOf:
                  - type: string
                    maxLength: 32767
                  - type: number
                  - type: boolean
                  - type: "null"
            - maxItems: 100
              type: array
              items:
                type: string
                pattern: ^\w{1,64}$
        steps:
          minItems: 1
          maxItems: 100
          type: array
          items:
            type: object
            properties:
              name:
                type: string
                pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
                description: Case is folded
              sql:
                type: string
                minLength: 1
                maxLength: 65536
                description: One SELECT, in DuckDB's SQL
              check:
                description: The run fails if the step gives any row
                type: boolean
              into:
                type: object
                properties:
                  file:
                    type: string
                    pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
                    description: Case is folded
                  mode:
                    default: insert
                    type: string
                    enum:
                      - insert
                      - upsert
                      - replace
                      - delete
                  definition:
                    description: With which the file is made, if it does not exist
                    type: object
                    properties:
                      name:
                        type: string
                        pattern: ^[A-Za-z0-9][A-Za-z0-9._$-]{0,63}$
                        description: Case is folded
                      blockSize:
                        description: 8192 unless given
                        type: integer
                        minimum: 1024
                        maximum: 32256
                        multipleOf: 512
                      freePercent:
                        description: How much of each data block a load leaves free; 0 unless given
                        type: integer
                        minimum: 0
                        maximum: 50
                      key:
                        description: A key inside the record, or record numbers; absent for a key apart from the data
                        anyOf:
                          - type: object
                            properties:
                              offset:
                                type: integer
                                minimum: 0
                                maximum: 32767
                              length:
                                type: integer
                                minimum: 1
                                maximum: 255
                            required:
                              - offset
                              - length
                            additionalProperties: false
                          - type: object
                            properties:
                              fields:
                                minItems: 1
                                maxItems: 255
                                type: array
                                items:
                                  type: string
                            required:
                              - fields
                            additionalProperties: false
                          - type: string
                            const: sequence
                      maxKeyLength:
                        type: integer
                        minimum: 1
                        maximum: 255
                      maxDataLength:
                        type: integer
                        minimum: 0
                        maximum: 32767
                      recordLength:
                        description: Every record has exactly this length
                        type: integer
                        minimum: 1
                        maximum: 32767
                      codePage:
                        description: Of keys and data as text; utf8 unless given
                        type: string
                        enum:
                          - utf8
                          - ascii
                          - latin1
                          - cp1252
                          - dec-mcs
                          - cp037
                          - cp273
                          - cp277
                          - cp278
                          - cp280
                          - cp284
                          - cp285
                          - cp297
                          - cp500
                          - cp871
                          - cp1047
                          - cp1140
                          - cp1141
                          - cp1142
                          - cp1143
                          - cp1144
                          - cp1145
                          - cp1146
                          - cp1147
                          - cp1148
                          - cp1149
                          - cp423
                          - cp875
                          - cp4971
                          - cp905
                          - cp1026
                          - cp1155
                          - cp880
                          - cp1025
                          - cp1123
                          - cp1154
                          - cp1158
                          - cp1166
                          - cp870
                          - cp1153
                          - cp424
                          - cp803
                          - cp4899
                          - cp12712
                          - cp420
                          - cp918
                          - cp1097
                          - cp16804
                          - cp930
                          - cp933
                          - cp935
                          - cp937
                          - cp939
                      copybook:
                        type: string
                        description: The record's COBOL layout; it needs a codePage
                      members:
                        type: object
                        propertyNames:
                          type: string
                        additionalProperties:
                          type: string
                        description: The text of each member that the copybook copies, by its name
                      dialect:
                        type: string
                        enum:
                          - ibm
                          - gnucobol
                          - microfocus
                          - vax
                        description: The compiler that wrote the records; ibm unless given
                      binarySizes:
                        type: string
                        enum:
                          - 2-4-8
                          - 1-2-4-8
                          - 1-8
                          - 2-4-8-16
                        description: The sizes in bytes that a binary field can have
                      byteOrder:
                        type: string
                        enum:
                          - big
                          - little
                        description: The byte order of COMP, COMP-4 and BINARY
                      nativeByteOrder:
                        type: string
                        enum:
                          - big
                          - little
                        description: The byte order of COMP-5, IEEE floats, POINTER, INDEX and BINARY-LONG
                      alignment:
                        type: string
                        enum:
                          - ibm
                          - gnucobol
                          - vax
                          - none
                        description: Whose rules place SYNCHRONIZED fields
                      floats:
                        type: string
                        enum:
                          - ibm
                          - ieee
                          - vax
                          - vax-g
                        description: The format of COMP-1 and COMP-2; in the ibm dialect, ibm with EBCDIC and else ieee
                      signs:
                        type: string
                        enum:
                          - ebcdic
                          - ascii
                        description: "How zoned signs are written outside EBCDIC: as {A-I and }J-R, or as 0-9 and p-y"
                      pointerSize:
                        type: number
                        enum:
                          - 4
                          - 8
                        description: The bytes of a POINTER
                      decimalPoint:
                        type: string
                        enum:
                          - period
                          - comma
                        description: With comma, the comma and the period swap their roles in pictures
                      occurs:
                        type: string
                        enum:
                          - shrink
                          - full
                        description: Whether fields follow a DEPENDING ON table's last used entry, or its full size
                      recordTypes:
                        type: array
                        items:
                          type: object
                          properties:
                            field:
                              type: string
                              description: The field whose value tells the type
                            views:
                              type: object
                              propertyNames:
                                type: string
                              additionalProperties:
                                type: string
                              description: The 01 level or REDEFINES view of each value; X'FF' gives a value as bytes
                            otherwise:
                              description: The view of every other value; without it, such a record is a violation
                              type: string
                          required:
                            - field
                            - views
                          additionalProperties: false
                        description: Fields whose values pick a record's views
                      indexes:
                        description: Fields that the shadow indexes
                        maxItems: 32
                        type: array
                        items:
                          type: string
                      alternateKeys:
                        maxItems: 64
                        type: array
                        items:
                          $ref: "#/components/schemas/AlternateKey"
                      volumeBlocks:
                        description: The most blocks in each image; 65535 unless given
                        type: integer
                        minimum: 16
                        maximum: 65535
                      maxVolumes:
                        description: The most images that the records may take; 65535 unless given
                        type: integer
                        minimum: 1
                        maximum: 65535
                      compression:
                        description: "`fields` needs a copybook"
                        type: string
                        enum:
                          - fields
                          - none
                      compressionModel:
                        description: The server trains it, at the first import and at each reorganize
                        type: object
                        properties:
                          version:
                            type: number
                            const: 1
                          checkBytes:
                            type: integer
                            minimum: 2
                            maximum: 4
                          texts:
                            minItems: 1
                            maxItems: 64
                            type: array
                            items:
                              type: object
                              properties:
                                pad:
                                  type: string
                                  maxLength: 2
                                  pattern: ^(?:[0-9a-f]{2})+$
                                tokens:
                                  maxItems: 512
                                  type: array
                                  items:
                                    type: string
                                    maxLength: 64
                                    pattern: ^(?:[0-9a-f]{2})+$
                                states:
                                  type: string
                                  pattern: ^\d*$
                                codes:
                                  minItems: 1
                                  maxItems: 8
                                  type: array
                                  items:
                                    type: string
                                    pattern: ^[0-9a-f]+$
                              required:
                                - pad
                                - tokens
                                - states
                                - codes
                              additionalProperties: false
                          fields:
                            maxItems: 1024
                            type: array
                            items:
                              type: object
                              properties:
                                length:
                                  type: integer
                                  minimum: 1
                                  maximum: 32767
                                values:
                                  maxItems: 256
                                  type: array
                                  items:
                                    type: string
                                    maxLength: 65534
                                    pattern: ^(?:[0-9a-f]{2})+$
                                ways:
                                  maxItems: 16
                                  type: array
                                  items:
                                    oneOf:
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: key
                                          offset:
                                            type: integer
                                            minimum: 0
                                            maximum: 254
                                        required:
                                          - kind
                                          - offset
                                        additionalProperties: false
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: copy
                                          back:
                                            type: integer
                                            minimum: 1
                                            maximum: 32767
                                        required:
                                          - kind
                                          - back
                                        additionalProperties: false
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: number
                                          pattern:
                                            type: string
                                            maxLength: 128
                                            pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                                          base:
                                            type: integer
                                            minimum: -281474976710656
                                            maximum: 281474976710656
                                          bits:
                                            type: integer
                                            minimum: 0
                                            maximum: 48
                                          open:
                                            type: boolean
                                          back:
                                            type: integer
                                            minimum: 1
                                            maximum: 32767
                                        required:
                                          - kind
                                          - pattern
                                          - base
                                          - bits
                                          - open
                                        additionalProperties: false
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: text
                                          text:
                                            type: integer
                                            minimum: 0
                                            maximum: 63
                                        required:
                                          - kind
                                          - text
                                        additionalProperties: false
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: raw
                                        required:
                                          - kind
                                        additionalProperties: false
                                code:
                                  type: string
                                  pattern: ^[0-9a-f]+$
                                spares:
                                  maxItems: 16
                                  type: array
                                  items:
                                    oneOf:
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: key
                                          offset:
                                            type: integer
                                            minimum: 0
                                            maximum: 254
                                        required:
                                          - kind
                                          - offset
                                        additionalProperties: false
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: copy
                                          back:
                                            type: integer
                                            minimum: 1
                                            maximum: 32767
                                        required:
                                          - kind
                                          - back
                                        additionalProperties: false
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: number
                                          pattern:
                                            type: string
                                            maxLength: 128
                                            pattern: ^(?:[0-9a-fYMDHISNXRZ]{2})+$
                                          base:
                                            type: integer
                                            minimum: -281474976710656
                                            maximum: 281474976710656
                                          bits:
                                            type: integer
                                            minimum: 0
                                            maximum: 48
                                          open:
                                            type: boolean
                                          back:
                                            type: integer
                                            minimum: 1
                                            maximum: 32767
                                        required:
                                          - kind
                                          - pattern
                                          - base
                                          - bits
                                          - open
                                        additionalProperties: false
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: text
                                          text:
                                            type: integer
                                            minimum: 0
                                            maximum: 63
                                        required:
                                          - kind
                                          - text
                                        additionalProperties: false
                                      - type: object
                                        properties:
                                          kind:
                                            type: string
                                            const: raw
                                        required:
                                          - kind
                                        additionalProperties: false
                              required:
                                - length
                                - values
                                - ways
                                - code
                                - spares
                              additionalProperties: false
                          shapes:
                            minItems: 1
                            maxItems: 16
                            type: array
                            items:
                              type: object
                              properties:
                                when:
                                  anyOf:
                                    - type: object
                                      properties:
                                        offset:
                                          type: integer
                                          minimum: 0
                                          maximum: 32767
                                        bytes:
                                          type: string
                                          maxLength: 64
                                          pattern: ^(?:[0-9a-f]{2})+$
                                      required:
                                        - offset
                                        - bytes
                                      additionalProperties: false
                                    - type: object
                                      properties:
                                        length:
                                          type: integer
                                          minimum: 0
                                          maximum: 32767
                                      required:
                                        - length
                                      additionalProperties: false
                                lengths:
                                  type: object
                                  properties:
                                    base:
                                      type: integer
                                      minimum: -281474976710656
                                      maximum: 281474976710656
                                    bits:
                                      type: integer
                                      minimum: 0
                                      maximum: 48
                                    open:
                                      type: boolean
                                  required:
                                    - base
                                    - bits
                                    - open
                                  additionalProperties: false
                                head:
                                  maxItems: 1024
                                  type: array
                                  items:
                                    type: integer
                                    minimum: 0
                                    maximum: 1023
                                tail:
                                  maxItems: 1024
                                  type: array
                                  items:
                                    type: integer
                                    minimum: 0
                                    maximum: 1023
                              required:
                                - lengths
                                - head
                                - tail
                              additionalProperties: false
                          code:
                            type: string
                            pattern: ^[0-9a-f]+$
                        required:
                          - version
                          - checkBytes
                          - texts
                          - fields
                          - shapes
                          - code
                        additionalProperties: false
                      attributes:
                        $ref: "#/components/schemas/Attributes"
                      keepGenerations:
                        anyOf:
                          - type: integer
                            minimum: 0
                            maximum: 1000
                          - type: "null"
                        description: Whatever replaces the whole file keeps the old content, and all but this many
                          generations are dropped. 0 or null ends both
                    additionalProperties: false
                required:
                  - file
                  - mode
                additionalProperties: false
              report:
                type: object
                properties:
                  title:
                    description: The step's name unless given. $name stands for a parameter
                    type: string
                    maxLength: 500
                  breaks:
                    description: A subtotal follows each change of one of these columns, the outermost first
                    maxItems: 64
                    type: array
                    items:
                      type: string
                      maxLength: 256
                  totals:
                    description: The columns that are added up; those with decimal places unless given
                    maxItems: 64
                    type: array
                    items:
                      type: string
                      maxLength: 256
                  pageLines:
                    description: Of the text; 60 unless given
                    type: integer
                    minimum: 10
                    maximum: 1000
                additionalProperties: false
            required:
              - name
              - sql
            additionalProperties: false
        name:
          type: string
        owner:
          type: string
          description: The user who stored it last
        files:
          type: array
          items:
            type: string
          description: The files that it reads or writes
      required:
        - steps
        - name
        - owner
        - files
      additionalProperties: false
      examples:
        - name: post
          owner: admin
          files:
            - accounts
            - postings
          params:
            day: null
          steps:
            - name: posted
              sql: select id, balance + sum(amount) as balance from accounts join postings using (id) where day =
                $day group by id, balance
              into:
                file: accounts
                mode: upsert
    Run:
      type: object
      properties:
        id:
          type: string
        job:
          type: string
        user:
          type: string
        status:
          type: string
          enum:
            - running
            - succeeded
            - failed
            - cancelled
        dryRun:
          type: boolean
        params:
          type: object
          propertyNames:
            type: string
            pattern: ^\w{1,64}$
          additionalProperties:
            anyOf:
              - type: string
                maxLength: 32767
              - type: number
              - type: boolean
              - type: "null"
        asOf:
          type: integer
          description: It reads its files as they were after the change with this number
        started:
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
        finished:
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
        durationMs:
          type: integer
        expires:
          description: When it is forgotten, with its results
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
        progress:
          type: object
          properties:
            phase:
              type: string
              enum:
                - waiting
                - reading
                - computing
                - writing
                - done
            subject:
              description: The file or step that it is at
              type: string
            done:
              type: integer
              description: Of the records that are read or written, or else of the steps
            total:
              type: integer
          required:
            - phase
            - done
            - total
          additionalProperties: false
        steps:
          type: array
          items:
            type: object
            properties:
              name:
                type: string
              status:
                type: string
                enum:
                  - pending
                  - running
                  - succeeded
                  - failed
                  - skipped
              rowCount:
                type: integer
              durationMs:
                type: integer
              written:
                description: What it did to its file, or would have done in a dry run
                type: object
                properties:
                  file:
                    type: string
                  inserted:
                    type: integer
                  rewritten:
                    type: integer
                  deleted:
                    type: integer
                required:
                  - file
                  - inserted
                  - rewritten
                  - deleted
                additionalProperties: false
              columns:
                type: array
                items:
                  type: string
              rows:
                type: array
                items:
                  type: array
                  items: {}
                description: Numbers are written as in records
            required:
              - name
              - status
            additionalProperties: false
            description: A check that has failed has its first rows
        warnings:
          type: array
          items:
            type: string
        error:
          type: object
          properties:
            code:
              type: string
            detail:
              type: string
            step:
              type: string
          required:
            - code
            - detail
          additionalProperties: false
      required:
        - id
        - job
        - user
        - status
        - dryRun
        - params
        - asOf
        - started
        - progress
        - steps
      additionalProperties: false
      examples:
        - id: 5f2b8c1de0a94377b6c1d2e3
          job: post
          user: admin
          status: running
          dryRun: false
          params:
            day: 20260105
          asOf: 5201
          started: 2026-01-05T22:00:00.000Z
          progress:
            phase: reading
            subject: postings
            done: 40000
            total: 1000000
          steps:
            - name: posted
              status: pending
    AuditEntry:
      type: object
      properties:
        seq:
          type: integer
          description: Counts all changes, from 1. A restore skips far ahead
        time:
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
        user:
          type: string
        via:
          type: string
        origin:
          description: A screen's terminal, or a link's node and user
          type: string
        op:
          type: string
          description: insert, rewrite or delete for a record; later releases may add others
        file:
          type:
            - string
            - "null"
        key:
          type:
            - string
            - "null"
        encoding:
          description: Present if the record is not valid text
          type: string
          const: base64
        before:
          anyOf:
            - $ref: "#/components/schemas/Record"
            - type: "null"
        after:
          anyOf:
            - $ref: "#/components/schemas/Record"
            - type: "null"
        details:
          description: Of an entry that is not a record's change
          type: object
          properties: {}
          additionalProperties: {}
      required:
        - seq
        - time
        - user
        - via
        - op
        - file
        - key
        - before
        - after
      additionalProperties: false
    ShadowStatus:
      type: object
      properties:
        state:
          type: string
          enum:
            - ready
            - catching-up
            - rebuilding
            - stopped
        journalSeq:
          type: integer
          description: The last durable change
        appliedSeq:
          type: integer
          description: The last change that the shadow has
        lag:
          type: integer
        loading:
          type: array
          items:
            type: object
            properties:
              file:
                type: string
              loaded:
                type: integer
              records:
                type: integer
            required:
              - file
              - loaded
              - records
            additionalProperties: false
        error:
          description: Why it has stopped; it keeps trying
          type: string
      required:
        - state
        - journalSeq
        - appliedSeq
        - lag
        - loading
      additionalProperties: false
      examples:
        - state: ready
          journalSeq: 2
          appliedSeq: 2
          lag: 0
          loading: []
    Notice:
      type: object
      properties:
        id:
          type: string
          description: As in GET /v1/compat/messages
        text:
          type: string
          description: In full, even where the screen cuts it
        rule:
          type: string
          description: Why it is given
        section:
          description: Of the Internal Revenue Manual
          type: string
        field:
          description: The path of the field at fault, in the command's JSON
          type: string
        line:
          description: That field's line on the screen, from 1
          type: integer
        columns:
          description: Its first and last column, from 1
          minItems: 2
          maxItems: 2
          type: array
          items:
            type: integer
      required:
        - id
        - text
        - rule
      additionalProperties: false
    TypedModule:
      type: object
      properties:
        tin:
          description: Edited, with its file source
          type: string
          maxLength: 80
          pattern: ^[ -~]*$
        mft:
          type: string
          maxLength: 80
          pattern: ^[ -~]*$
        taxPeriod:
          description: YYYYMM
          type: string
          maxLength: 80
          pattern: ^[ -~]*$
      additionalProperties: false
    Message:
      type: object
      properties:
        id:
          type: string
        command:
          type: string
          enum:
            - TSCHG
            - TSCLS
            - AM424
            - AM424A
            - AM424D
            - ANY
        text:
          type: string
          description: As the manual prints it, with its placeholders
        status:
          type: string
          enum:
            - enforced
            - not-raised
        when:
          type: string
          description: The rule, or why it is not raised
        section:
          description: Of the Internal Revenue Manual
          type: string
        shown:
          description: What a screen says, where that differs from text
          type: string
        outsideTable:
          description: A reply that no error table lists
          type: boolean
          const: true
        tables:
          description: The code tables that the rule consults
          type: array
          items:
            type: string
        waitsFor:
          description: Those of them that are not loaded. What the rule says of them is not checked
          type: array
          items:
            type: string
        madeUp:
          description: Those of them that are loaded with made-up codes
          type: array
          items:
            type: string
      required:
        - id
        - command
        - text
        - status
        - when
      additionalProperties: false
      examples:
        - id: tschg.control-mft-tax-period-inconsistent
          command: TSCHG
          text: CONTROL MFT/TAX PERIOD INCONSISTENT
          status: enforced
          when: The partnership's period ends in a month that the table mft-months does not give its MFT.
          section: IRM 2.2.3.2
          tables:
            - mft-months
          waitsFor:
            - mft-months
    State:
      type: object
      properties:
        reset:
          type: string
          const: all
        next:
          description: The `page` of the next page, if there is one
          type: string
      additionalProperties: {}
      description: With the tables and every list of a scenario
      examples:
        - reset: all
          partnerships:
            - tin: 00-1000001
              mft: "06"
              taxPeriod: "201612"
          partners:
            - tin: 000-10-0001
              mft: "30"
              taxPeriod: "201612"
              pbc: "295"
          linkages:
            - partner:
                tin: 000-10-0001
                mft: "30"
                taxPeriod: "201612"
              partnership:
                tin: 00-1000001
                mft: "06"
                taxPeriod: "201612"
          masterFile:
            - tin: 000-10-0001
              mft: "30"
              taxPeriod: "201612"
              nameControl: ADAM
    Terminal:
      type: object
      properties:
        type:
          default: service-center
          type: string
          enum:
            - service-center
            - area-office
        campus:
          description: Its service center; TSCLSE needs BSC or OSC
          type: string
          pattern: ^[A-Za-z0-9]{1,8}$
        pbcs:
          description: The PBCs that it serves; all unless given
          maxItems: 100
          type: array
          items:
            type: string
            pattern: ^\d{3}$
        date:
          description: Fixes its today; the server's date unless given
          type: string
          format: date
        id:
          type: string
        counters:
          type: object
          properties:
            tschg:
              type: integer
            am424:
              type: integer
          required:
            - tschg
            - am424
          additionalProperties: false
      required:
        - type
        - id
        - counters
      additionalProperties: false
      examples:
        - id: desk-1
          type: service-center
          campus: OSC
          pbcs:
            - "295"
          date: 2020-01-06
          counters:
            tschg: 0
            am424: 3
    ScenarioCounts:
      type: object
      properties:
        partnerships:
          type: integer
        partners:
          type: integer
        linkages:
          type: integer
        masterFile:
          type: integer
        aims:
          type: integer
      required:
        - partnerships
        - partners
        - linkages
        - masterFile
        - aims
      additionalProperties:
        type: integer
        description: Any other list that was given, and tables
      examples:
        - partnerships: 1
          partners: 1
          linkages: 1
          masterFile: 1
          aims: 0
    OutgoingRecord:
      type: object
      properties:
        tin:
          type: string
        mft:
          type: string
        taxPeriod:
          type: string
        sequence:
          type: integer
          description: Its place among the module's outgoing records
        type:
          type: string
          enum:
            - TSCLS-REC
            - TC424
            - TC421
            - TC420
            - DELETE
        date:
          type: string
      required:
        - tin
        - mft
        - taxPeriod
        - sequence
        - type
        - date
      additionalProperties: {}
    CodeTable:
      type: object
      properties:
        name:
          type: string
        description:
          type: string
        key:
          description: "The form of a key: 9 is a digit and A a letter"
          type: string
        code:
          type: string
          description: The form of a code
        entries:
          anyOf:
            - type: array
              items:
                type: string
            - type: object
              propertyNames:
                type: string
              additionalProperties:
                type: array
                items:
                  type: string
          description: "Codes and ranges such as 01-12: one list, or one for each key if the table has keys"
        madeUp:
          description: Its codes are made up, and not the IRS's
          type: boolean
        complete:
          description: It has every valid key, so that a key which it lacks is refused
          type: boolean
      required:
        - name
        - description
        - code
        - entries
      additionalProperties: false
      examples:
        - name: activity-mfts
          description: Activity code to its MFTs
          key: "999"
          code: "99"
          entries:
            "270":
              - "30"
            "481":
              - 05-06
    User:
      type: object
      properties:
        name:
          type: string
          pattern: ^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$
          description: Case is folded
        role:
          type: string
          enum:
            - reader
            - writer
            - admin
        files:
          description: Name patterns such as pub.*; other files are then invisible to the user
          maxItems: 100
          type: array
          items:
            type: string
            pattern: ^[A-Za-z0-9._$*-]{1,64}$
        expires:
          anyOf:
            - type: string
              format: date-time
              pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|([+-](?:[01]\d|2[0-3]):[0-5]\d)))$
            - type: string
              format: date
              pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))$
          description: When the token stops working. A date is the start of that day in UTC
      required:
        - name
        - role
      additionalProperties: false
      examples:
        - name: reports
          role: reader
          files:
            - pub.*
    Problem:
      type: object
      properties:
        status:
          type: integer
        title:
          type: string
        detail:
          type: string
          description: The cause, and the way out
        code:
          type: string
          description: Stable; later releases may add codes
        ksamCode:
          description: "The thesis's: 1 not found, 2 beyond the end, 3 duplicate"
          type: integer
        operation:
          description: The index of a transaction's failing operation
          type: integer
        file:
          type: string
        block:
          type: integer
        alternateKey:
          description: The key that clashed, or whose index is damaged
          type: string
        holder:
          description: Who has the lock that is in the way
          type: object
          properties:
            lock:
              type: string
            user:
              type: string
            via:
              type: string
            origin:
              type: string
          required:
            - lock
            - user
            - via
          additionalProperties: {}
        key:
          description: The record that cannot be converted, or has changed since
          type: string
        earliest:
          description: The first later `seq` as of which the file can be had
          type: integer
        earliestTime:
          type: string
          format: date-time
          pattern: ^(?:(?:\d\d[2468][048]|\d\d[13579][26]|\d\d0[48]|[02468][048]00|[13579][26]00)-02-29|\d{4}-(?:(?:0[13578]|1[02])-(?:0[1-9]|[12]\d|3[01])|(?:0[469]|11)-(?:0[1-9]|[12]\d|30)|(?:02)-(?:0[1-9]|1\d|2[0-8])))T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z))$
        volume:
          type: integer
        volumes:
          description: How many volumes there are to choose from
          type: integer
      required:
        - status
        - title
        - detail
        - code
      additionalProperties: {}
  responses:
    Problem400:
      description: "One of: invalid-json, invalid-parameter, incomplete-body, client-gone, invalid-screen"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 400
            title: Bad Request
            detail: 'Unknown query parameter "limt": check the spelling, or leave it out.'
            code: invalid-parameter
    Problem401:
      description: "One of: unauthorized"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 401
            title: Unauthorized
            detail: The token is not known. It may have been revoked.
            code: unauthorized
    Problem403:
      description: "One of: forbidden"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 403
            title: Forbidden
            detail: To change records needs the role writer, and reports has the role reader.
            code: forbidden
    Problem404:
      description: "One of: route-not-found, table-not-found, message-not-found, node-not-found,
        file-not-found, record-not-found, cursor-not-found, block-not-found, volume-not-found,
        lock-not-found, layout-not-found, user-not-found, change-not-found, job-not-found,
        run-not-found, step-not-found"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 404
            title: Not Found
            detail: There is no file named "poeple".
            code: file-not-found
    Problem408:
      description: "One of: body-timeout"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 408
            title: Request Timeout
            detail: No byte of the body came for 60 seconds. Send it again.
            code: body-timeout
    Problem409:
      description: "One of: node-is-up, file-exists, user-exists, several-volumes, duplicate-key,
        read-only, retained, too-many-generations, changed-since, cannot-undo, lock-lost,
        too-many-jobs, no-result, run-conflict"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 409
            title: Conflict
            detail: File people already has a record with the key "ADAMS".
            code: duplicate-key
    Problem410:
      description: "One of: history-gone, result-gone"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 410
            title: Gone
            detail: The changes after 17 are no longer kept; the oldest is 5201.
            code: history-gone
    Problem412:
      description: "One of: precondition-failed"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 412
            title: Precondition Failed
            detail: If-Match needs the record to exist, and it does not.
            code: precondition-failed
    Problem413:
      description: "One of: body-too-large"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 413
            title: Payload Too Large
            detail: The body has 9000000 bytes, and the limit for JSON is 8388608.
            code: body-too-large
    Problem415:
      description: "One of: unsupported-encoding"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 415
            title: Unsupported Media Type
            detail: This route does not take Content-Encoding "br".
            code: unsupported-encoding
    Problem416:
      description: "One of: range-not-satisfiable"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 416
            title: Range Not Satisfiable
            detail: The range starts at byte 20000, and the image has 16384.
            code: range-not-satisfiable
    Problem422:
      description: "One of: invalid-body, command-refused, invalid-transcript, idempotency-key-reused,
        invalid-definition, invalid-key, invalid-record, invalid-encoding, invalid-image,
        invalid-import, invalid-conversion, invalid-query, invalid-expiry, check-failed,
        query-too-large"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 422
            title: Unprocessable Entity
            detail: The data has 300 bytes, but a record of people has at most 255.
            code: invalid-record
    Problem423:
      description: "One of: locked"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 423
            title: Locked
            detail: File people is locked by clerk (cobol, POSTING).
            code: locked
    Problem429:
      description: "One of: too-many-locks, too-many-cursors"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 429
            title: Too Many Requests
            detail: reports has 1000 open cursors, and the limit is 1000. Close some.
            code: too-many-cursors
    Problem500:
      description: "One of: internal-error, io-error, query-died, damaged, unusable-directory"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 500
            title: Internal Server Error
            detail: "File people is damaged at block 7: its bytes do not match its checksum."
            code: damaged
    Problem503:
      description: "One of: cluster-unavailable, server-busy, store-stopped, shadow-not-ready, query-timeout"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 503
            title: Service Unavailable
            detail: The server is shutting down.
            code: store-stopped
    Problem507:
      description: "One of: file-full, disk-full"
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
          example:
            status: 507
            title: Insufficient Storage
            detail: The disk is full (ENOSPC). Free some space and try again.
            code: disk-full
