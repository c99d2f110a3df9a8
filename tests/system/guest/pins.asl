/*
 * Gives the guest what an embedded board has: a GPIO chip whose lines have names, and a PWM chip.
 * QEMU emulates neither, so these are two whose stock drivers ask nothing of their registers.
 */
DefinitionBlock ("", "SSDT", 2, "RASTER", "PINS", 1)
{
    /* For gpio-amdpt. Its registers are plain memory, where the host reads the levels. */
    Device (\_SB.GPIO)
    {
        Name (_HID, "AMDIF030")
        Name (_CRS, ResourceTemplate () { Memory32Fixed (ReadWrite, 0x30000000, 0x1000) })
        Name (_DSD, Package () {
            ToUUID ("daffd814-6eba-4d8c-8a91-bc9bbf4aa301"), /* device properties */
            Package () { Package () { "gpio-line-names", Package () { "TILT0", "TILT1" } } }
        })
    }

    /* For pwm-lpss. Nothing is at this address, and its zeros tell the driver that it is ready. */
    Device (\_SB.PWM0)
    {
        Name (_HID, "80865AC8")
        Name (_CRS, ResourceTemplate () { Memory32Fixed (ReadWrite, 0xFED60000, 0x1000) })
    }
}
