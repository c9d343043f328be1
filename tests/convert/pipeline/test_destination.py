from contextlib import closing

import pytest

from marcferry.convert.pipeline.destination import Output


def test_an_unfinished_output_is_not_passed_off_as_committed(tmp_path):
    with closing(Output(tmp_path / "out.mrc")) as output:
        output.write(b"half")
        with pytest.raises(RuntimeError, match="finished"):
            output.commit()
    assert not (tmp_path / "out.mrc").exists()
