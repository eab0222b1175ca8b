import logging

import pytest
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.media_file_storage import MediaFileStorageError
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from dashboard.serving import is_worth_logging


def test_an_overtaken_download_is_not_logged_but_a_failed_one_is():
    files = MediaFileManager(MemoryMediaFileStorage("/media"))
    failing = files.add_deferred(lambda: 1 / 0, "text/csv", "here")
    for file_id, is_logged in (("0a1b", False), (failing, True)):
        with pytest.raises(MediaFileStorageError) as raised:
            files.execute_deferred(file_id)
        record = logging.makeLogRecord({"exc_info": (raised.type, raised.value, raised.tb)})
        assert is_worth_logging(record) is is_logged
