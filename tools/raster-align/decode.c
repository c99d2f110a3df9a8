#include "decode.h"

#include <jpeglib.h>

#include <jerror.h>
#include <libexif/exif-data.h>
#include <png.h>
#include <setjmp.h>

#define PHOTO_MEGAPIXELS_MAX 210 /* the largest phones' */
#define SIDE_MIN 64
#define SIDE_MAX 32768

/* A progressive JPEG is held whole while it is read, and each scan goes over all of it. */
#define JPEG_MEMORY_MAX (160L << 20)
#define JPEG_SCANS_MAX 100

#define EXIF_HEADER "Exif\0"

/* Both libraries report a fault by a long jump, so all that must be freed is kept here. */
struct decoder {
    FILE *file;
    const char *name;
    struct failure *failure;
    jmp_buf on_fault;
    struct image *image;
    int orientation;

    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr jpeg_errors;
    struct jpeg_progress_mgr jpeg_progress;
    png_structp png;
    png_infop png_info;
    uint8_t *row;
    uint16_t *sums;
};

static _Noreturn void refuse(struct decoder *decoder, const char *verdict, const char *detail) {
    fail(decoder->failure, -EBADMSG, "%s %s: %s.", decoder->name, verdict, detail);
    longjmp(decoder->on_fault, 1);
}

static void *needed(struct decoder *decoder, void *memory) {
    if (!memory)
        refuse(decoder, "cannot be read", "there is not enough memory");
    return memory;
}

/* Refuses a size that cannot be used, and makes the image. */
static void start_image(struct decoder *decoder, unsigned width, unsigned height) {
    double pixels = (double)width * height;
    int reduction = 1;
    char detail[128];

    snprintf(detail, sizeof(detail),
             "it has %ux%u pixels, and the limits are %d to %d a side and %d megapixels", width,
             height, SIDE_MIN, SIDE_MAX, PHOTO_MEGAPIXELS_MAX);
    if (MAX(width, height) > SIDE_MAX || pixels > PHOTO_MEGAPIXELS_MAX * 1e6)
        refuse(decoder, "is too large", detail);
    if (MIN(width, height) < SIDE_MIN)
        refuse(decoder, "is too small", detail);
    while (pixels / reduction / reduction > IMAGE_PIXELS_MAX)
        reduction *= 2;
    decoder->image = needed(decoder, image_new((int)width, (int)height, reduction));
}

/* `data` starts with EXIF_HEADER. A damaged tag is taken for none. */
static void read_orientation(struct decoder *decoder, const uint8_t *data, unsigned size) {
    ExifData *exif = needed(decoder, exif_data_new_from_data(data, size));
    const ExifEntry *entry = exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);

    if (entry && entry->format == EXIF_FORMAT_SHORT && entry->size >= 2)
        decoder->orientation = exif_get_short(entry->data, exif_data_get_byte_order(exif));
    exif_data_unref(exif);
}

static void on_jpeg_fault(j_common_ptr jpeg) {
    char text[JMSG_LENGTH_MAX];

    if (jpeg->err->msg_code == JERR_NO_BACKING_STORE)
        refuse(jpeg->client_data, "is too large for a progressive JPEG", "save it smaller");
    if (jpeg->err->msg_code == JERR_CONVERSION_NOTIMPL)
        refuse(jpeg->client_data, "has colours for printing", "save it as RGB");
    jpeg->err->format_message(jpeg, text);
    refuse(jpeg->client_data, "is damaged", text);
}

/* After most warnings libjpeg would make up the missing pixels. Webcams often cause these two. */
static void on_jpeg_message(j_common_ptr jpeg, int level) {
    if (level < 0 && jpeg->err->msg_code != JWRN_EXTRANEOUS_DATA &&
        jpeg->err->msg_code != JWRN_JFIF_MAJOR)
        on_jpeg_fault(jpeg);
}

static void on_jpeg_progress(j_common_ptr jpeg) {
    struct decoder *decoder = jpeg->client_data;

    if (decoder->jpeg.input_scan_number > JPEG_SCANS_MAX)
        refuse(decoder, "is damaged", "it has too many scans");
}

static void read_jpeg(struct decoder *decoder) {
    struct jpeg_decompress_struct *jpeg = &decoder->jpeg;

    jpeg->err = jpeg_std_error(&decoder->jpeg_errors);
    jpeg->err->error_exit = on_jpeg_fault;
    jpeg->err->emit_message = on_jpeg_message;
    jpeg->client_data = decoder;
    jpeg_create_decompress(jpeg);
    jpeg->mem->max_memory_to_use = JPEG_MEMORY_MAX;
    jpeg->progress = &decoder->jpeg_progress;
    jpeg->progress->progress_monitor = on_jpeg_progress;
    jpeg_stdio_src(jpeg, decoder->file);
    jpeg_save_markers(jpeg, JPEG_APP0 + 1, UINT16_MAX);
    jpeg_read_header(jpeg, TRUE);
    for (jpeg_saved_marker_ptr marker = jpeg->marker_list; marker; marker = marker->next)
        if (marker->data_length > sizeof(EXIF_HEADER) &&
            memcmp(marker->data, EXIF_HEADER, sizeof(EXIF_HEADER)) == 0) {
            read_orientation(decoder, marker->data, marker->data_length);
            break;
        }

    start_image(decoder, jpeg->image_width, jpeg->image_height);
    jpeg->scale_num = 1;
    jpeg->scale_denom = decoder->image->reduction;
    jpeg->out_color_space = JCS_RGB;
    jpeg_start_decompress(jpeg);
    while (jpeg->output_scanline < jpeg->output_height) {
        JSAMPROW row = decoder->image->rgb + 3 * jpeg->output_scanline * decoder->image->width;

        jpeg_read_scanlines(jpeg, &row, 1);
    }
}

static void on_png_fault(png_structp png, const char *text) {
    struct decoder *decoder = png_get_error_ptr(png);

    refuse(decoder, "is damaged", feof(decoder->file) ? "it is cut short" : text);
}

/* libpng warns only of what does not touch the pixels, such as a colour profile. */
static void on_png_warning(png_structp png, const char *text) {
}

/* Adds each pixel of one pass to the sum of its square. A plain PNG has one pass, numbered -1. */
static void read_png_pass(struct decoder *decoder, int pass) {
    const struct image *image = decoder->image;
    int left = pass < 0 ? 0 : PNG_PASS_START_COL(pass),
        top = pass < 0 ? 0 : PNG_PASS_START_ROW(pass);
    int step_x = pass < 0 ? 1 : PNG_PASS_COL_OFFSET(pass);
    int step_y = pass < 0 ? 1 : PNG_PASS_ROW_OFFSET(pass);
    int shift = __builtin_ctz(image->reduction);

    for (int y = top; y < image->photo_height; y += step_y) {
        uint16_t *sums = decoder->sums + 3 * (y >> shift) * image->width;
        const uint8_t *from = decoder->row;

        png_read_row(decoder->png, decoder->row, NULL);
        for (int x = left; x < image->photo_width; x += step_x)
            for (int color = 0; color < 3; color++)
                sums[3 * (x >> shift) + color] += *from++;
    }
}

static void read_png_orientation(struct decoder *decoder) {
    uint8_t data[UINT16_MAX] = EXIF_HEADER;
    png_uint_32 size;
    png_bytep exif;

    if (!png_get_eXIf_1(decoder->png, decoder->png_info, &size, &exif))
        return;
    size = MIN(size, sizeof(data) - sizeof(EXIF_HEADER));
    memcpy(data + sizeof(EXIF_HEADER), exif, size);
    read_orientation(decoder, data, sizeof(EXIF_HEADER) + size);
}

static void read_png(struct decoder *decoder) {
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, decoder, on_png_fault, on_png_warning);
    struct image *image;
    int shift;

    decoder->png = needed(decoder, png);
    decoder->png_info = needed(decoder, png_create_info_struct(png));
    png_set_user_limits(png, INT32_MAX, INT32_MAX); /* start_image() has the better message */
    png_init_io(png, decoder->file);
    png_read_info(png, decoder->png_info);
    start_image(decoder, png_get_image_width(png, decoder->png_info),
                png_get_image_height(png, decoder->png_info));
    png_set_expand(png);
    png_set_scale_16(png);
    png_set_strip_alpha(png);
    png_set_gray_to_rgb(png);
    png_read_update_info(png, decoder->png_info);

    image = decoder->image;
    decoder->row = needed(decoder, malloc(png_get_rowbytes(png, decoder->png_info)));
    decoder->sums =
        needed(decoder, calloc((size_t)image->width * image->height, 3 * sizeof(uint16_t)));
    if (png_get_interlace_type(png, decoder->png_info) == PNG_INTERLACE_NONE)
        read_png_pass(decoder, -1);
    else
        for (int pass = 0; pass < PNG_INTERLACE_ADAM7_PASSES; pass++)
            read_png_pass(decoder, pass);
    png_read_end(png, decoder->png_info);
    read_png_orientation(decoder);

    shift = 2 * __builtin_ctz(image->reduction);
    for (int i = 0; i < 3 * image->width * image->height; i++)
        image->rgb[i] = decoder->sums[i] >> shift;
}

static int read_either(struct decoder *decoder) {
    int first;

    if (setjmp(decoder->on_fault))
        return -EBADMSG;
    first = ungetc(getc(decoder->file), decoder->file);
    if (first == EOF)
        refuse(decoder, "cannot be read", ferror(decoder->file) ? strerror(errno) : "it is empty");
    else if (first == 0xff)
        read_jpeg(decoder);
    else if (first == 0x89)
        read_png(decoder);
    else
        refuse(decoder, "is neither a JPEG nor a PNG", "convert a HEIC, WebP or raw photo first");
    return 0;
}

int decode_image(FILE *file, const char *name, struct image **ret, struct failure *failure) {
    struct decoder decoder = {file, name, failure};
    int r = read_either(&decoder);

    jpeg_destroy_decompress(&decoder.jpeg);
    png_destroy_read_struct(&decoder.png, &decoder.png_info, NULL);
    free(decoder.row);
    free(decoder.sums);
    if (r >= 0 && image_turn(&decoder.image, decoder.orientation) < 0)
        r = fail_memory(failure);
    if (r < 0) {
        image_unref(&decoder.image);
        return r;
    }
    image_make_grey(decoder.image);
    *ret = decoder.image;
    return 0;
}

int decode_file(const char *path, struct image **ret, struct failure *failure) {
    FILE *file = fopen(path, "re");
    int r;

    if (!file)
        return fail(failure, -EIO, "%s cannot be read: %m.", path);
    r = decode_image(file, path, ret, failure);
    fclose(file);
    return r;
}
