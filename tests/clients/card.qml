// Saves a picture of itself to the file that the last argument names, and quits.
import QtQuick
import QtQuick.Window

Window {
    width: 480
    height: 320
    visible: true

    Rectangle {
        id: card
        anchors.fill: parent
        gradient: Gradient {
            GradientStop { position: 0; color: "#c83c1e" }
            GradientStop { position: 1; color: "#285aa0" }
        }
        Repeater {
            model: 8
            Rectangle {
                x: 30 + index * 50; y: 150; width: 80; height: 80; radius: 16
                rotation: index * 11; opacity: 0.6; antialiasing: true
                color: Qt.hsva(index / 8, 0.7, 1, 1)
            }
        }
        Text { x: 30; y: 50; text: "Scoria is full of bubbles"; font.pixelSize: 32; color: "white" }
    }

    function save(result) {
        const words = Qt.application.arguments
        Qt.exit(result.saveToFile(words[words.length - 1]) ? 0 : 1)
    }

    // An item can be grabbed only once its window is shown.
    Timer { interval: 100; running: true; repeat: true; onTriggered: running = !card.grabToImage(save) }
}
