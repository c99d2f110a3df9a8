"""Fit, judged by the pixels of the preview's tube."""

from fit_survey import surveying


def test_one_calibration_gives_other_modes_its_height_and_middle():
    with surveying() as survey:
        for modeline in ("5.176785 256 266 290 331 224 234 237 261",
                         "13.038390 640 666 727 831 480 483 489 523 interlace",
                         "5.180150 256 266 290 331 256 276 279 313"):  # of another format
            landing = survey.land(modeline)
            assert landing.within_a_step() and abs(landing.sideways) <= 1, (modeline, landing)
        assert survey.land("7.950000 384 400 436 486 256 257 260 278").within_a_step()

        too_short = survey.land("6.400000 320 331 361 408 200 240 243 293")
        assert too_short.at_limit and too_short.height < -1
