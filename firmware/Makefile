CROSS ?= arm-none-eabi-
BUILD ?= build
PROBE ?= stlink

# The belt sensor's roller (docs/hardware.md). By default the node times the turns of a roller with
# four magnets, and the station finds its size. Given the size, the node sends the speed itself.
BELT_UM_PER_TURN ?= 0
ifeq ($(BELT_UM_PER_TURN),0)
BELT_PULSES_PER_TURN ?= 4
else
BELT_PULSES_PER_TURN ?= 1
endif

CORE := $(wildcard core/*.c)
PORT := $(wildcard stm32f103/*.c)
HOST := $(wildcard host/*.c)

DEFINES := -DBELT_UM_PER_TURN=$(BELT_UM_PER_TURN) -DBELT_PULSES_PER_TURN=$(BELT_PULSES_PER_TURN)
STRICT := -std=c11 -I. -Werror -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wundef -Wvla \
	-Wstrict-prototypes -Wmissing-prototypes
# Without the last flag, GCC turns the loop in memset into a call of memset.
ARM := -mcpu=cortex-m3 -mthumb -Os -g -Wstack-usage=128 -ffreestanding -ffunction-sections \
	-fno-tree-loop-distribute-patterns
LINK := -nostdlib -T stm32f103/link.ld -Wl,--gc-sections,--fatal-warnings

OPENOCD := openocd -f interface/$(PROBE).cfg -f stm32f103/openocd.cfg

.PHONY: all flash unlock host check clean FORCE
.DELETE_ON_ERROR:

all: $(BUILD)/node.bin

flash: $(BUILD)/node.bin
	$(OPENOCD) -c 'program $(BUILD)/node.elf verify reset exit' || \
		{ echo "Not flashed. See 'If flashing fails' in docs/hardware.md." >&2; exit 1; }

# Erases a board that came read-protected.
unlock:
	$(OPENOCD) -c 'init; reset halt; stm32f1x unlock 0; shutdown'

host: $(BUILD)/core.so

check:
	cppcheck --quiet --error-exitcode=1 --std=c11 --platform=arm32-wchar_t4 -I. \
		--enable=warning,style,performance,portability --inline-suppr $(DEFINES) $(CORE) $(PORT)

clean:
	rm -f $(BUILD)/node.elf $(BUILD)/node.bin $(BUILD)/core.so

# A whole build takes a second, and can never carry an earlier roller's size into a node.
$(BUILD)/node.elf: FORCE
	@command -v $(CROSS)gcc >/dev/null || { echo "$(CROSS)gcc is missing: install gcc-arm-none-eabi" >&2; exit 1; }
	@mkdir -p $(@D)
	$(CROSS)gcc $(STRICT) $(ARM) $(DEFINES) $(CORE) $(PORT) $(LINK) -o $@
	$(CROSS)size $@

$(BUILD)/node.bin: $(BUILD)/node.elf
	$(CROSS)objcopy -O binary $< $@

# For the tests, where undefined behaviour must stop the run.
$(BUILD)/core.so: FORCE
	@mkdir -p $(@D)
	$(CC) $(STRICT) -O1 -g -fsanitize=undefined -fsanitize-undefined-trap-on-error -shared -fPIC \
		$(CORE) $(HOST) -o $@
